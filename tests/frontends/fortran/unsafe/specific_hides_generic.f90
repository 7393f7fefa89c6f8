! n = 2: the internal procedure hides it. The run prints 2.
module a
  interface init
    module procedure init_a
  end interface
contains
  subroutine init_a(n)
    n = 1
  end subroutine
end module
module b
  use a
contains
  subroutine w
    call init(n)
    print *, n
  contains
    subroutine init(k)
      k = 2
    end subroutine
  end subroutine
end module
program p
  use b
  call w
end
