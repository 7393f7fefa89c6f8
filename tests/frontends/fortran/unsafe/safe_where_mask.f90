! UNSAFE, and alias-hazard. The two calls print 0 0 0 and 0 0 3.
module m
contains
  subroutine s(a, b)
    integer :: a(3), b(3)
    where (b(3:1:-1) > 0) a = 0
  end subroutine
end module
program p
  use m
  integer :: x(3) = [1, 2, 3], y(3) = [1, 2, 3]
  call s(y, x)
  print *, y
  call s(x, x)
  print *, x
end
