! n = 2: a name that any USE of the scope renames is not imported (F2018 14.2.2). The run prints 2.
module m
  integer :: n
end module
program p
  integer :: n
  n = 1
  call s
  print *, n
contains
  subroutine s
    use m
    use m, only: their_n => n
    n = 2
  end subroutine
end
