! flang -S -emit-llvm -g shift.f90 -o flang.ll
subroutine shift(r, a, n)
  integer :: n, i
  real :: r(n), a(n)
  do i = 2, n
    r(i) = a(i - 1)
  end do
end
subroutine twice(r, a, total)
  real :: r, a, total
  total = total + a
  r = 2*a
end
subroutine scale(r, a)
  real :: r(:), a(:)
  r(1) = 2*a(2)
end
