! no finding: a pointer component takes the address, not the value. The run prints 1 1 1.
program p
  type view
    integer, pointer :: at(:)
  end type
  integer, target :: work(3)
  type(view) :: v
  v = view(work)
  v%at = 1
  print *, work
end
