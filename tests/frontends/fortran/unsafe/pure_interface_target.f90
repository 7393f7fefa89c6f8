! not 1: a pure subroutine may write through its argument's pointers. The run prints 2.
module m
  type counter
    integer, pointer :: at
    procedure(action), pointer :: step
  end type
  abstract interface
    pure subroutine action(x)
      import
      class(counter), intent(inout) :: x
    end subroutine
  end interface
contains
  pure subroutine bump(x)
    class(counter), intent(inout) :: x
    x%at = x%at + 1
  end subroutine
end module
program p
  use m
  type(counter) :: c
  integer, target :: n
  c%step => bump
  c%at => n
  n = 1
  call c%step()
  print *, n
end
