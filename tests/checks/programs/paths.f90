! === the same test of reals, strings, functions and PRESENT
subroutine s(x, name, job, opt)
  character(*) name
  character job
  logical same, wanted
  real, optional :: opt
  if (x > 0) a = 1
  if (name == 'deep') b = 1
  wanted = same(job, 'V')
  if (wanted) c = 1
  if (present(opt)) d = opt
  if (.not. (x <= 0)) print *, a
  if (name == 'deep') print *, b
  if (same(job, 'V')) print *, c
  if (present(opt)) print *, d
end
! === tests that only look alike
subroutine s(x, name, job)
  character(*) name
  character job
  logical same
  if (x > 0) a = 1
  if (name == 'deep') b = 1
  if (same(job, 'V')) c = 1
  if (x > -1) print *, a ! expect maybe-unset-use
  if (name == 'dark') print *, b ! expect maybe-unset-use
  if (same(job, 'N')) print *, c ! expect maybe-unset-use
end
! === a switch that a callee changes, and one that it leaves
module m
  type state
    logical :: hot, wet
  end type
  logical :: loud
contains
  subroutine change(it)
    type(state) :: it
    read *, it%hot, loud
  end
  subroutine s(it)
    type(state) :: it
    if (it%hot) a = 1
    if (it%wet) b = 1
    if (loud) c = 1
    call change(it)
    if (it%hot) print *, a ! expect maybe-unset-use
    if (it%wet) print *, b
    if (loud) print *, c ! expect maybe-unset-use
  end
end
! === either of two reasons, tested again one by one
subroutine s(m, n)
  if (m == 0 .or. n == 0) then
    print *, 'empty'
  else
    k = m * n
  end if
  if (m == 0) return
  if (n == 0) return
  print *, k
end
! === a status, a query and a quick return
subroutine s(n, lwork, a, b, c, code)
  integer, intent(out) :: a, b, c, code
  code = 0; a = 0
  if (n < 0) then
    code = 3
    return ! expect intent-out-on-error ! expect intent-out-on-error
  end if
  if (lwork == -1) return
  b = 1; c = 1
end
subroutine t(n, a, info)
  integer, intent(out) :: a, info
  info = 0
  if (n == 0) return ! expect intent-out-unset
  a = 1
end
! === optional outputs
subroutine s(n, a, b, c)
  integer, intent(out), optional :: a, b, c
  if (present(a)) a = 1
  if (n > 0 .and. present(b)) b = 1
end ! expect intent-out-unset ! expect intent-out-unset
! === optional arguments that are guarded or passed on
module m
contains
  subroutine inner(x)
    real, optional :: x
    if (.not. present(x)) return
    print *, x
  end
  subroutine s(x, wanted, y, mask, z)
    real, optional :: x, y, z(:)
    logical wanted
    logical, optional :: mask(2)
    logical :: given
    given = present(x)
    if (given) print *, x
    call inner(x)
    if (wanted) print *, y
    print *, sum([1, 2], mask=mask)
    if (size(z) > 0) print *, 1 ! expect absent-optional
  end
  subroutine t()
    call s(wanted=.false.)
  end
end
! === an argument that is left out two calls up
module m
contains
  subroutine inner(wanted, x)
    logical wanted
    real, optional :: x
    if (wanted) print *, x ! expect absent-optional
  end
  subroutine outer(x)
    real, optional :: x
    call inner(.true., x)
  end
  subroutine top()
    call outer()
  end
end
! === types that contradict the callee, and what old code does on purpose
subroutine s(single, double)
  real single(9), work(9)
  integer iw(9)
  double precision double(9)
  call scalar(1) ! expect argument-mismatch
  call scalar(1.0) ! expect argument-mismatch
  call scalar(1d0)
  call total(single) ! expect argument-mismatch
  call total(double)
  call scratch(work); call scratch(iw); call scratch(single)
  call ignore(1.0)
  call label('name')
  print *, twice(1d0) ! expect argument-mismatch
end
subroutine scalar(x)
  double precision x
  print *, x
end
subroutine total(v)
  double precision v(9)
  print *, sum(v)
end
subroutine scratch(v)
  double precision v(4)
  v = 0; print *, v
end
subroutine ignore(k)
end
subroutine label(k)
  print *, k
end
double precision function twice(x)
  double precision x
  twice = 2 * x
end
! === locals that are saved on purpose, or to no effect
subroutine s(x)
  integer, save :: calls = 0
  real :: fixed = 2, reset = 0, total = 0
  calls = calls + 1
  reset = x
  total = total + fixed * reset ! expect implicit-save
  x = total / calls
end
! === blanks, and a result that is not wanted
subroutine s(x)
  real, parameter :: one = 1
  logical done, act
  character(4) text
  a = 0.0 ! expect dead-initialisation
  b = one ! expect dead-initialisation
  text = ' ' ! expect dead-initialisation
  c = 1.5 ! expect dead-store
  a = x; b = x; c = x; text = 'abcd'
  done = act(x)
  print *, a, b, c, text
end
! === a string or a real constant decides what a callee does
module m
  character(80) :: line
end module
subroutine say(text)
  use m
  character(*) text
  if (text(:3) /= 'to:') return
  line = ' '
end
subroutine step(task, g)
  character(*) task
  if (task == 'next') print *, g
end
subroutine scale(alpha, c)
  if (abs(alpha) < 1e-20) print *, c
end
subroutine s
  use m
  call say(line)
  call step('start', g) ! expect maybe-unset-use
  call scale(1.0, c) ! expect maybe-unset-use
end
! === an implied DO fills an output
subroutine s(n, h)
  real, intent(out) :: h(n, n)
  read (5, *, err=9, end=9) ((h(i, j), i=1, n), j=1, n)
  return
9 stop 1
end
! === a test of a string that cannot run decides nothing
subroutine store(text, unless)
  character(*) text
  character(*), optional :: unless
  if (present(unless)) then
    if (unless == 'x') return
  end if
  print *, text
end
subroutine s
  interface
    subroutine store(text, unless)
      character(*) text
      character(*), optional :: unless
    end
  end interface
  character(9) line
  call store(line) ! expect unset-use
end
! === a callee reads its output only if another array is empty
module m
contains
  subroutine product(a, c)
    real a(:), c(:)
    k = size(a)
    if (k == 0) then
      c = c * 0
      return
    end if
    c = a(1)
  end
  subroutine s(a)
    real a(3), c(3)
    call product(a, c)
    print *, c
  end
end
! === an argument that is left out with an unallocated companion
module m
contains
  subroutine reduce(full, part)
    real, optional :: full(:), part
    if (present(full)) part = full(1)
  end
  subroutine s(wanted, part)
    logical wanted
    real, optional :: part
    real, allocatable :: full(:)
    if (present(part)) allocate (full(1), source=1.0)
    call reduce(full, part)
  end
  subroutine t
    call s(.true.)
  end
end
! === statements that only the OpenACC builds have all run, or none does
subroutine s(x, y)
  real, intent(out) :: x
  !$ y = 0
#ifdef _OPENACC
  x = 1
  y = x
#else
  x = 2
  y = x + 1
#endif
end
! === an error routine that ends in one with no source
subroutine endrun(message)
  character(*), intent(in) :: message
  call system_abort(message)
end
subroutine s(mode, x)
  real, intent(out) :: x
  if (mode == 1) then
    x = 1
  else
    call endrun('no such mode')
  end if
  print *, x
end
