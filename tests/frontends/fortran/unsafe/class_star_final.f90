! not 0: DEALLOCATE runs the final procedure. The run prints 1.
module m
  integer :: closed
  type handle
    integer :: i
  contains
    final :: shut
  end type
contains
  subroutine shut(x)
    type(handle) :: x
    closed = closed + 1
  end subroutine
end module
program p
  use m
  class(*), allocatable :: item
  allocate (handle :: item)
  closed = 0
  deallocate (item)
  print *, closed
end
