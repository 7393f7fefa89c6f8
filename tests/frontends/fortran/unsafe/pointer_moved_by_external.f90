! a = 1, b = 9, as the run prints.
subroutine move(q, y)
  integer, pointer :: q
  integer, target :: y
  q => y
end
program p
  abstract interface
    subroutine mover(q, y)
      integer, pointer :: q
      integer, target :: y
    end subroutine
  end interface
  procedure(mover) :: move
  integer, target :: a, b
  integer, pointer :: q
  a = 1
  b = 2
  q => a
  call move(q, b)
  q = 9
  print *, a, b
end
