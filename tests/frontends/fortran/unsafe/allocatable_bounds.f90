! no finding: an assignment of the same shape keeps the bounds. The run prints 2, and 1 without it.
program p
  integer, allocatable :: a(:)
  integer :: z(0:2) = 0
  a = z
  a = [1, 2, 3]
  print *, a(1)
end
