! n = 2: NAME= decides what is called. The run prints 2.
subroutine other(x) bind(c, name='impl')
  integer :: x
  x = 2
end
subroutine work(x)
  integer :: x
  x = 1
end
module m
  interface
    subroutine work(x) bind(c, name='impl')
      integer :: x
    end subroutine
  end interface
end module
program p
  use m
  call work(n)
  print *, n
end
