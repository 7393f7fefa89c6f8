! no finding: a slash leaves the default. The run prints 5 7.
program p
  integer :: a, b
  character(8) :: line = '5 /'
  b = 7
  read (line, *) a, b
  print *, a, b
end
