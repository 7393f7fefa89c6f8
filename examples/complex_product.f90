! Squares 1 + 2i in place. It prints -3 - 12i, and not -3 + 4i, because cr is also ar and br.
program square
  implicit none
  real :: x, y
  x = 1.0
  y = 2.0
  call multiply(x, y, x, y, x, y)
  print *, x, y
end program square

! c = a * b
subroutine multiply(ar, ai, br, bi, cr, ci)
  implicit none
  real :: ar, ai, br, bi, cr, ci
  cr = ar*br - ai*bi
  ci = ar*bi + ai*br
end subroutine multiply
