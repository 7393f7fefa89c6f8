! Reads, writes and calls that no statement spells out.
module finalized
  type handle
  contains
    final :: release
  end type
  integer :: released
contains
  subroutine release(h)
    type(handle) :: h
    released = 1
  end

  type(handle) function opened()
  end

  logical function valid(h)
    type(handle) :: h
    valid = .true.
  end

  subroutine result_in_a_statement() !! released: dp
    print *, valid(opened())        !! calls: opened valid release
  end

  subroutine result_in_a_test()
    released = 0                    !! @zero
    if (valid(opened())) then       !! @test
      print *, released             !! reach released: zero test
    else                            !! @else
      print *, released             !! reach released: zero else
    end if                          !! calls: release
  end

  subroutine jumps_out(k)
    released = 0                    !! @start
    block
      type(handle) :: h
      if (k > 0) goto 5
      read (*, *, end=10) k
5     stop
    end block                       !! @left
10  print *, released               !! reach released: start left
  end

  subroutine replaces(from, to)
    type(handle), allocatable :: from, to
    call move_alloc(from, to)       !! calls: release
  end
end module

module repointed
  type cell
    integer :: n
  end type
  type(cell), target :: spare
  interface assignment(=)
    module procedure repoint
  end interface
contains
  subroutine repoint(p, n)
    type(cell), pointer, intent(out) :: p
    integer, intent(in) :: n
    p => spare
  end

  subroutine assigns(p) !! p: du
    type(cell), pointer :: p
    p = 1
  end

  subroutine assigns_locally()
    type(cell), target :: t
    type(cell), pointer :: p
    p => t
    p = 1
    print *, p                      !! live: spare
  end
end module

module units
  integer :: taken
contains
  integer function next_unit()
    taken = 1
    next_unit = 5
  end

  subroutine fails_after_a_call()
    taken = 0                       !! @none
    read (next_unit(), *, end=10) x !! @unit
    taken = 2                       !! @two
    write (*, *, err=10) next_unit() !! @item
    stop
10  print *, taken                  !! reach taken: none unit item two
  end
end module

subroutine moves()
  real, allocatable, target :: from, to
  real, pointer :: p
  allocate (from)
  p => from
  call move_alloc(from, to)         !! @moved
  p = 1                             !! @stored
  print *, to                       !! reach to: moved stored
end

subroutine groups()
  namelist /group/ x
  call sets()                       !! @sets
  call shows()                      !! reach x: sets
contains
  subroutine sets()
    x = 1
  end
  subroutine shows()
    write (*, group)
  end
end

character(len=n) function blanks(n) !! n: pu
  blanks = ''
end

subroutine sized(n) !! n: pu
  type string(length)
    integer, len :: length
  end type
  type(string(n)) :: s
end

program starts_pointing
  real, target :: t
  real, pointer :: p => t
  t = 0                             !! @direct
  p = 1                             !! @indirect
  print *, t                        !! reach t: direct indirect
end
