! `self` is preserved: only its parent part is assigned. The run prints 0 2.
module m
  type base
    integer :: a
  end type
  type, extends(base) :: child
    integer :: b
  end type
contains
  subroutine zero(x)
    type(base), intent(out) :: x
    x = base(0)
  end subroutine
  subroutine clear(self)
    class(base), intent(inout) :: self
    call zero(self)
  end subroutine
end module
program p
  use m
  type(child) :: c
  c = child(1, 2)
  call clear(c)
  print *, c%a, c%b
end
