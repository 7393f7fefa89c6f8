! no finding: `x = 7` sets one element. The run prints 7 3 3.
subroutine s(x)
  integer :: x(1)
  x = 7
end
program p
  integer :: a(3)
  a = 3
  call s(a)
  print *, a
end
