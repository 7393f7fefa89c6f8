! === a local is read first, and reported once
program p
  y = x + 1 ! expect unset-use
  print *, x, y
  x = 1; print *, x
end
! === read two calls down
program p
  call mid(x) ! expect unset-use
end
subroutine mid(u)
  call s(u)
end
subroutine s(b)
  print *, b
end
! === set by a callee, before or within the call that reads
program p
  call set(x); call both(y); print *, x
end
subroutine set(a)
  a = 1
end
subroutine both(a)
  call set(a); print *, a
end
! === a callee that leaves it alone
program p
  call s(x)
  print *, x ! expect unset-use
end
subroutine s(a)
end
! === a callee with no source may set it, and need not read it
program p
  call unknown(x); print *, x
  call s(y)
end
subroutine s(a)
  call unknown(a); print *, a
end
! === set on both branches, and on one
program p
  read *, k
  if (k > 0) then
    x = 1; y = 1
  else
    x = 2
  end if
  print *, x
  print *, y ! expect maybe-unset-use
end
! === set and read under the same test
program p
  read *, k
  if (k > 0) x = 1
  if (k > 0) print *, x
end
! === the other branch stops
program p
  read *, k
  call s(k, x); print *, x
end
subroutine s(k, a)
  if (k > 0) then
    a = 1
  else
    call die
  end if
end
subroutine die
  stop
end
! === a sum that starts from nothing
program p
  do i = 1, 3
    t = t + i ! expect unset-use
  end do
  print *, t
end
! === arrays
program p
  real u(3), v(3), w(3)
  read *, n
  do i = 1, n
    u(i) = i
  end do
  call fill(n, v)
  print *, u, v, size(w)
  print *, w(1) ! expect unset-use
end
subroutine fill(n, a)
  real a(n)
  do i = 1, n
    a(i) = 0
  end do
  print *, a
end
! === an array that a callee reads
program p
  real w(3)
  print *, total(3, w) ! expect unset-use
end
function total(n, a)
  real a(n)
  total = 0
  do i = 1, n
    total = total + a(i)
  end do
end
! === a constant switches the read off
program p
  call s(.false., x)
  call s(.true., y) ! expect unset-use
end
subroutine s(wanted, b)
  logical wanted
  if (wanted) print *, b
end
! === a constant switches off the read that comes first, but not the other
program p
  real w(2)
  call mid(w)
end
subroutine mid(u)
  real u(2)
  call s(1, u); call s(2, u)
end
subroutine s(mode, a)
  real a(2)
  if (mode == 1) then
    a(1) = 0
  else
    print *, a(1)
  end if
end
! === other ways to get a value
program p
  type t
    integer :: n = 0
  end type
  type(t) :: v
  real :: a = 1
  real, allocatable :: h(:)
  character(8) :: text
  integer :: whole(2), first
  equivalence (whole(1), first)
  data b /2.0/
  whole = 1
  write (text, *) 1
  read (*, *, iostat=k) c
  call random_number(d)
  if (.not. allocated(h)) allocate(h(2))
  print *, a, b, c, d, k, text, first, v%n, epsilon(e)
end
! === a host variable, set and read by contained procedures
program p
  real :: h, g
  call set; call show ! expect unset-use
contains
  subroutine set
    h = 1
  end
  subroutine show
    print *, h, g
  end
end
! === results
function never(a)
  print *, a
end ! expect unset-use
function sometimes(a)
  if (a > 0) sometimes = 1
end ! expect maybe-unset-use
! === overwritten, and never read
program p
  x = 1 ! expect dead-store
  x = 2
  y = x ! expect dead-store
end
! === a callee reads it, may set it, or has no source
program p
  read *, k
  x = 1; call show(x)
  y = 1; call maybe(k, y); print *, y
  z = 1; call unknown(z)
end
subroutine show(b)
  print *, b
end
subroutine maybe(k, a)
  if (k > 0) a = 2
end
! === a callee ignores it, or overwrites it two calls down
program p
  x = 1 ! expect dead-store
  call ignore(x)
  y = 1 ! expect dead-store
  call mid(y); print *, y
end
subroutine ignore(b)
end
subroutine mid(u)
  call set(u)
end
subroutine set(a)
  a = 2
end
! === COMMON
program p
  common /c/ g, h
  g = 1 ! expect dead-store
  h = 1
  call s; print *, g
end
subroutine s
  common /c/ g, h
  g = h
end
! === what outlives a library routine is not dead
subroutine s(a, b, n)
  common /c/ g
  save count
  a = 1 ! expect dead-store
  a = 2
  g = 1; count = count + 1; b = n
end
! === an output that is set just before a stop
subroutine s(n, info)
  info = 0
  if (n > 0) return
  info = 1
  k = 1 ! expect dead-store
  stop
end
! === a caller may alias the formals
subroutine s(a, b, r)
  a = 1
  r = b
  a = 2
end
! === loops, elements and strings
program p
  real w(2)
  character(4) :: text
  t = 0; last = 0
  do i = 1, 3
    print *, last
    last = i; t = t + i
  end do
  do j = 1, 2
  end do
  w(1) = 1; w(2) = 2
  text = 'abcd'; text(1:1) = 'x'
  print *, t, w, text
end
! === seen through a pointer, or by another name
program p
  real, target :: x
  real, pointer :: q
  real, volatile :: v
  integer :: i
  equivalence (i, r)
  q => x; x = 1; print *, q
  r = 1; print *, i
  v = 1
end
! === seen only by one of two entries
subroutine s(a)
  logical first
  first = .true.
  go to 10
  entry t(a)
  first = .false.
10 if (first) a = 0
end
! === a callback reads the host's variable
program p
  real :: h
  h = 1; call unknown(show)
contains
  subroutine show
    print *, h
  end
end
