! k = 8, n = 8, as the run prints.
module m
  interface width
    module procedure of4, of8
  end interface
contains
  subroutine of4(i, n)
    integer(4) :: i
    n = 4
  end subroutine
  subroutine of8(i, n)
    integer(8) :: i
    n = 8
  end subroutine
end module
program p
  use m
  k = kind((1.0, 2d0))
  call width(bit_size(1_8), n)
  print *, k, n
end
