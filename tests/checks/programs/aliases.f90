! === both names are written
program p
  x = 1; call s(x, x); print *, x ! expect alias-hazard
end
subroutine s(a, b)
  a = 1; b = 2
end
! === neither name is written
program p
  x = 1; call s(x, x, r); print *, r
end
subroutine s(a, b, r)
  r = a + b
end
! === a statement reads before it writes
program p
  x = 1; call s(x, x); print *, x ! expect alias-nonconforming
end
subroutine s(a, b)
  a = a + b
end
! === a loop brings the write before the read
program p
  x = 1; call s(x, x); print *, x ! expect alias-hazard
end
subroutine s(a, b)
  do i = 1, 3
    a = a + b
  end do
end
! === the write and the read are on different branches
program p
  read *, k, x; r = 0; call s(k, x, x, r); print *, x, r ! expect alias-nonconforming
end
subroutine s(k, a, b, r)
  if (k > 0) then
    a = 1
  else
    r = b
  end if
end
! === the write is on a path that stops
program p
  read *, x; call s(x, x); print *, x ! expect alias-nonconforming
end
subroutine s(a, b)
  call guard(a)
  print *, b
end
subroutine guard(c)
  if (c < 0) then
    c = 0; print *, c; stop
  end if
end
! === one callee writes and the next reads
program p
  x = 1; call s(x, x); print *, x ! expect alias-hazard
end
subroutine s(a, b)
  call set(a); call show(b)
end
subroutine set(c)
  c = 2
end
subroutine show(c)
  print *, c
end
! === the alias is made one level down, and reported only there
program p
  x = 1; call mid(x); print *, x
end
subroutine mid(u)
  call inner(u, u) ! expect alias-hazard
end
subroutine inner(v, w)
  call s(v, w)
end
subroutine s(a, b)
  a = 2; print *, b
end
! === recursion swaps the names
program p
  read *, n, x; call s(n, x, x); print *, x ! expect alias-hazard
end
recursive subroutine s(n, a, b)
  if (n > 0) call s(n - 1, b, a)
  a = a + 1
end
! === a copy is no alias
program p
  x = 1; call s(x, (x)); call s(x, x + 0.0); print *, x
end
subroutine s(a, b)
  a = 2; print *, b
end
! === a value formal is no alias
program p
  x = 1; call s(x, x); print *, x
contains
  subroutine s(a, b)
    real, value :: b
    a = 2; print *, b
  end
end
! === a function writes its argument
program p
  x = 1; y = f(x, x); print *, x, y ! expect alias-hazard
end
function f(a, b)
  a = 2; f = b
end
! === a function's result is no alias
program p
  x = 1; x = f(x); print *, x
end
function f(a)
  f = 2; f = f + a
end
! === keyword arguments
program p
  x = 1; call s(b=x, a=x); print *, x ! expect alias-hazard
contains
  subroutine s(a, b)
    a = 2; print *, b
  end
end
! === a host variable
program p
  real :: h
  h = 1; call s(h); print *, h ! expect alias-hazard
contains
  subroutine s(b)
    h = 2; print *, b
  end
end
! === the formal is written and the module variable read, two calls down
module m
  real :: g
contains
  subroutine s(a)
    a = 2; call show
  end
  subroutine show
    print *, g
  end
end
program p
  use m
  g = 1; call s(g) ! expect alias-hazard
end
! === a global that the callee never touches
program p
  common /c/ g, h
  g = 1; h = 2; call s(g); print *, g
end
subroutine s(a)
  common /c/ g, h
  a = a + h
end
! === a global that is read before the formal is written
program p
  common /c/ g
  g = 1; call s(g); print *, g ! expect alias-nonconforming
end
subroutine s(a)
  common /c/ other
  a = other + 1
end
! === a COMMON block that the callee splits differently
program p
  common /c/ g, h
  g = 1; h = 1; call s(h); print *, g, h ! expect alias-hazard
end
subroutine s(b)
  common /c/ v(2)
  v(2) = 2; print *, b
end
! === equivalenced names
program p
  equivalence (x, y)
  x = 1; call s(x, y); print *, x ! expect alias-hazard
end
subroutine s(a, b)
  a = 2; print *, b
end
! === an array and one of its elements
program p
  real w(3)
  w = 2; call scale(3, w, w(1)); print *, w ! expect alias-hazard
end
subroutine scale(n, a, f)
  real a(n)
  a = a / f
end
! === elements that are apart, the same and undecided
program p
  real w(9)
  read *, w, i, j
  call s(w(1), w(2))
  call s(w(i), w(i + 1))
  call s(w(i), w(i)) ! expect alias-hazard
  call s(w(i), w(j)) ! expect alias-possible
  print *, w
end
subroutine s(a, b)
  a = 2; print *, b
end
! === sections
program p
  real w(10), m(3, 3)
  w = 1; m = 1
  call s(w(1:5), w(6:10))
  call s(w(1:9:2), w(2:10:2))
  call s(m(:, 1), m(:, 2))
  call s(w(2:6), w(1:5)) ! expect alias-hazard
  print *, w, m
contains
  subroutine s(a, b)
    real a(:), b(:)
    a = 2 * b
  end
end
! === components
module m
  type t
    real :: x, y
  end type
  type(t) :: state
contains
  subroutine s(a, b)
    a = 2; print *, b
  end
  subroutine set_y(b)
    state%y = 2; print *, b
  end
  subroutine bump(whole, b)
    type(t) :: whole
    call set(whole%y); print *, b
  end
  subroutine set(c)
    c = 3
  end
end
program p
  use m
  type(t) :: v
  v = t(1, 1); state = v
  call s(v%x, v%y)
  call s(v%x, v%x) ! expect alias-hazard
  call set_y(state%x)
  call set_y(state%y) ! expect alias-hazard
  call bump(v, v%x)
  call bump(v, v%y) ! expect alias-hazard
  print *, v, state
end
! === another element of a global array
program p
  common /c/ g(3)
  g = 1
  call s(g(1))
  call s(g(2)) ! expect alias-hazard
  print *, g
end
subroutine s(b)
  common /c/ g(3)
  g(2) = 2; print *, b
end
! === an array cut from a global work array
program p
  common /c/ z(99)
  read *, z, k
  call s(z(k)) ! expect alias-possible
  print *, z
end
subroutine s(b)
  common /c/ z(99)
  real b(*)
  z(1) = 2; print *, b(1)
end
! === a placeholder, at one call or at several
program p
  call s(r, dum, dum); print *, r
  call s(r, dum, dum); print *, r
end
subroutine s(r, a, b)
  r = 1; a = 2; b = 3
end
! === no placeholder if it is read afterwards
program p
  call s(x, x); print *, x ! expect alias-hazard
end
subroutine s(a, b)
  a = 2; b = 3
end
! === no placeholder if it is set before
program p
  x = 1; call s(x, x, r); print *, r ! expect alias-hazard
end
subroutine s(a, b, r)
  a = 2; r = b
end
! === no placeholder if it has an initial value
program p
  real :: x = 1
  call s(x, x, r); print *, r ! expect alias-hazard
end
subroutine s(a, b, r)
  a = 2; r = b
end
! === a constant switches an argument off
program p
  real w(4)
  w = 1; n = 0
  call s(w, w, -1)
  call s(w, w, n)
  call s(w, w, 4) ! expect alias-hazard
  print *, w
end
subroutine s(a, b, n)
  real a(*), b(*)
  logical query
  query = n == -1
  a(1) = 4
  if (query) return
  call fill(b, n)
end
subroutine fill(c, n)
  real c(*)
  do i = 1, n
    c(i) = 0
  end do
end
! === so does a one-letter flag, compared by a function
program p
  real w(4)
  w = 1
  call s('N', w, w)
  call s('V', w, w) ! expect alias-hazard
  print *, w
end
subroutine s(job, a, b)
  character job
  real a(*), b(*)
  logical same
  a(1) = 4
  if (same(job, 'V')) b(1) = 5
end
logical function same(one, other)
  character one, other
  same = one == other
end
! === a test before the call bounds an argument
program p
  real w(9)
  read *, w, n
  do i = 1, n
    if (n == i) call s(n - i + 1, w(i), w(i))
  end do
  print *, w
end
subroutine s(n, a, b)
  real b(*)
  a = 1
  do i = 1, n - 1
    b(i) = 0
  end do
end
! === a callee with no source is no evidence
program p
  x = 1; call unknown(x, x); call s(x, x); print *, x
end
subroutine s(a, b)
  call unknown(a, b); print *, b
end
! === but an interface's intents are
program p
  interface
    subroutine ext(a, b)
      real, intent(out) :: a
      real, intent(in) :: b
    end
  end interface
  x = 1; call ext(x, x); print *, x ! expect alias-hazard
end
! === intent(out) two calls down
module m
contains
  subroutine s(a, b)
    real, intent(out) :: a
    real, intent(in) :: b
    a = b
  end
  subroutine mid(u, v)
    call s(u, v)
  end
end
program p
  use m
  x = 1; call mid(x, x); print *, x ! expect alias-hazard
end
! === pointers are never certain
program p
  real, pointer :: u, v
  allocate(u, v); u = 1; v = 1
  call s(u, v); print *, u, v ! expect alias-possible
end
subroutine s(a, b)
  a = 2; print *, b
end
! === a dummy procedure
program p
  external s
  call run(s)
end
subroutine run(f)
  x = 1; call f(x, x); print *, x ! expect alias-hazard
end
subroutine s(a, b)
  a = 2; print *, b
end
! === three names give one finding
program p
  x = 1; call s(x, x, x); print *, x ! expect alias-hazard
end
subroutine s(a, b, c)
  t = c; a = t; print *, b
end
! === a harmless alias beside a hazard is part of the same fault
program p
  x = 1; y = 2; call square(x, y, x, y); print *, x, y ! expect alias-hazard
end
subroutine square(ar, ai, cr, ci)
  cr = ar * ar - ai * ai
  ci = 2 * ar * ai
end
! === an input that is changed only through its alias
module m
contains
  subroutine s(n, k)
    integer, intent(in) :: n
    integer, intent(inout) :: k
    k = k + 1; print *, n
  end
end
program p
  use m
  i = 1; call s(i, i) ! expect alias-hazard
end
! === only intent(out) in an interface is evidence
module m
  interface
    subroutine reads(a); real, intent(in) :: a; end
    subroutine sets(a); real, intent(out) :: a; end
    subroutine updates(a, b); real, intent(inout) :: a, b; end
    subroutine mixes(a, b); real, intent(inout) :: a; real, intent(in) :: b; end
    subroutine maps(a, b); real, intent(out) :: a; real, intent(inout) :: b; end
  end interface
contains
  subroutine passes(u, v); call maps(u, v); end
  subroutine wraps(u); call sets(u); end
  subroutine shows(u, v); u = 1; call reads(v); end
  !> @param[in] p, q
  subroutine s(p, q, r, x)
    real, intent(out) :: r
    call updates(p, p); call mixes(p, p); call sets(q)
    call reads(unset); call reads(r); r = 1
    t = 1; call wraps(t); print *, t
    call passes(x, x) ! expect alias-hazard
    call shows(x, x) ! expect alias-nonconforming
  end
end
! === an internal file is written, or read, item by item
subroutine put(s, t); character(6) s, t; write (s, '(2a)') 'x', t(1:3); end
subroutine get(s, t); character(6) s, t, u; read (s, '(t5, a2, t1, a2)') t, u; print *, u; end
subroutine p(s)
  character(6) s
  call put(s, s) ! expect alias-hazard
  call get(s, s) ! expect alias-hazard
end
! === a record and its component, where the callee keeps to other components
module m
  type inner
    real, allocatable :: rates(:), saved(:)
  end type
  type outer
    type(inner) state
  end type
contains
  subroutine copy(state, rates)
    type(inner), intent(inout) :: state
    real, allocatable, intent(out) :: rates(:)
    rates = state%saved
    state%saved(1) = 0
  end
  subroutine again(state, rates)
    type(inner), intent(in) :: state
    real rates(:)
    rates(1) = 0
    print *, state%rates(1)
  end
  subroutine s(state, all)
    type(inner) state
    type(outer) all
    call copy(state, state%rates) ! expect alias-possible
    call copy(all%state, all%state%rates) ! expect alias-possible
    call again(all%state, all%state%rates) ! expect alias-hazard
  end
end
! === an element that a table picks is not known to be the one that is passed
module m
  type cell
    real value
  end type
  type store
    type(cell) cells(9)
  end type
  integer, parameter :: table(2) = [3, 4]
contains
  subroutine pick(all, depth)
    type(store) all
    depth = 1
    print *, all%cells(table(2))%value
  end
  subroutine sweep(all, depth)
    type(store) all
    depth = 1
    do i = 1, 9
      print *, all%cells(i)%value
    end do
  end
  subroutine s(all)
    type(store) all
    call pick(all, all%cells(3)%value) ! expect alias-possible
    call sweep(all, all%cells(3)%value) ! expect alias-hazard
  end
end
