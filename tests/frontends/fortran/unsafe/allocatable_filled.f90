! no finding, and `v` is used: WRITE, READ and intrinsics need the allocation. Each removal crashes or changes the output.
module m
  integer, allocatable :: v(:)
contains
  subroutine parse(line)
    character(*) :: line
    read (line, *) v
  end subroutine
end module
program p
  use m
  character(:), allocatable :: text
  real, allocatable :: r(:)
  text = repeat(' ', 8)
  write (text, '(i8)') 42
  r = [0., 0., 0.]
  call random_number(r)
  v = [0, 0, 0]
  call parse('1 2 3')
  print *, text, size(r), v
end
