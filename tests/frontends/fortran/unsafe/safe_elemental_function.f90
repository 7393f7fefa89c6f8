! UNSAFE, and alias-hazard. The two calls print 6 4 2 and 6 4 12.
module m
contains
  elemental integer function twice(v)
    integer, intent(in) :: v
    twice = 2*v
  end function
  subroutine s(a, b)
    integer :: a(3), b(3)
    a = twice(b(3:1:-1))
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
