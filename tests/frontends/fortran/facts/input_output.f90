subroutine reads(n, a, x, unit) !! n: d; a: dp; x: d; unit: pu
  integer :: unit
  real :: a(9)
  read (unit, '(9i2)') n, (a(i), i = 1, n), x
end

subroutine fails(x, status)
  integer :: status
  x = 0                             !! @default
  read (5, 9, end=10) x             !! @read
  print *, x                        !! reach x: read
  return
10 print *, x                       !! reach x: default read
  read (5, *, iostat=status) x      !! @again
  print *, x                        !! reach x: default read again; reach status: again
9 format (f9.0)
end

subroutine internal(buffer, text, n, k) !! buffer: d; text: pu; n: pu; k: d
  character(20) :: buffer, text
  write (buffer, '(i5)') n
  read (text, '(i5)') k
end

subroutine files(name, there, unit, message) !! name: pu; there: d; unit: d; message: dp
  character(*) :: name, message
  logical :: there
  integer :: unit
  inquire (file=name, exist=there)
  open (newunit=unit, file=name, iomsg=message)
end

subroutine lists(a, b, c) !! a: dp; b: dp; c: pu
  namelist /given/ a, b /shown/ c
  read (5, nml=given)
  write (6, shown)
end

subroutine inquiries(a, s, x, o, n) !! a: p; s: p; x: p; o: p; n: d
  real :: a(:)
  character(*) :: s
  real, optional :: o
  n = size(a) + len(s) + kind(x) + epsilon(x) + lbound(a, 1) + merge(1, 0, present(o))
end

subroutine built_in(t, seed, bits, x) !! t: d; seed: pu; bits: dpu; x: d
  integer :: seed(8), bits
  call cpu_time(t)
  call random_seed(put=seed)
  call mvbits(1, 0, 1, bits, 0)
  call random_number(harvest=x)
end

subroutine allocates(a, b, n, status) !! a: dpu; n: pu; status: d; b: pu
  real, allocatable :: a(:), b(:)
  integer :: status
  allocate (a(n + size(b)), stat=status)
end

subroutine bounds(a, m, n, k) !! m: pu; n: pu; k: pu; a: p
  real :: a(m, *), work(n)
  character(len=k) :: text
end

subroutine listed(n, name, found) !! n: dp; name: dp; found: d
  character(20) :: name
  logical :: found
  read *, n
  inquire (7, name=name, exist=found)
end
