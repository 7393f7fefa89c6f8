! UNSAFE, and alias-hazard. The two calls print 1 3 2 4 and 1 3 3 4.
module m
  type matrix
    integer :: e(2, 2)
  end type
contains
  subroutine s(a, b)
    type(matrix) :: a, b
    a%e = transpose(b%e)
  end subroutine
end module
program p
  use m
  type(matrix) :: x = matrix(reshape([1, 2, 3, 4], [2, 2])), y
  call s(y, x)
  print *, y
  call s(x, x)
  print *, x
end
