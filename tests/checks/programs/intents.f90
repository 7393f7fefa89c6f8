! === an input is written, and reported once
subroutine s(a)
  real, intent(in) :: a
  a = a + 1 ! expect intent-in-written
  a = a * 2
end
! === by a callee, by input and by a loop
!> @param[in] a
!> @param[in] b
!> @param[in] n
!> @param[in] w
subroutine s(a, b, n, w)
  real w(2)
  call set(a) ! expect intent-in-written
  read *, b ! expect intent-in-written
  do n = 1, 2 ! expect intent-in-written
    w(n) = 0 ! expect intent-in-written
  end do
end
subroutine set(c)
  c = 1
end
! === only the callee that breaks its own promise is reported
subroutine outer(a)
  real, intent(in) :: a
  call inner(a)
end
!> \param[in] c
subroutine inner(c)
  c = 1 ! expect intent-in-written
end
! === no source, a copy, and a write that is switched off
subroutine s(a, v)
  real, intent(in) :: a
  real, value :: v
  call unknown(a); call set((a), 1); call set(a, 0)
  v = v + 1; print *, v
end
subroutine set(c, k)
  if (k /= 0) c = 1
end
! === an output is read first, here or in a callee
subroutine s(a, b)
  real, intent(out) :: a, b
  a = a + 1 ! expect intent-out-read
  call show(b) ! expect intent-out-read
  b = 1
end
subroutine show(c)
  print *, c
end
! === the caller of such a routine is not at fault
program p
  call s(x); call t(y); print *, x, y
end
subroutine s(a)
  real, intent(out) :: a
  a = a + 1 ! expect intent-out-read
end
subroutine t(a)
  real, intent(out) :: a
end ! expect intent-out-unset
! === set on every path, in many ways
subroutine s(k, a, b, c, d, w, text, absent)
  real, intent(out) :: a, b, c, d, w(k)
  character(*), intent(out) :: text
  real, intent(out), optional :: absent
  if (k < 0) stop
  a = 1; a = a + 1; w = 0
  call set(b); call unknown(c); read *, d
  write (text, *) k
  if (present(absent)) absent = 1
  if (present(absent)) print *, absent
end
subroutine set(c)
  c = 1
end
! === set by a callee on only some paths
subroutine s(k, a)
  real, intent(out) :: a
  call maybe(k, a)
end ! expect intent-out-unset
subroutine maybe(k, c)
  if (k > 0) c = 1
end
! === the paths that leave it unset contradict themselves
subroutine s(n, m, last)
  integer, intent(out) :: m, last
  info = 0
  if (n <= 0) then
    info = -1
  else
    m = n
  end if
  if (info /= 0) stop
  do i = 1, n
    last = i
  end do
end
! === a loop may not run
subroutine s(n, last)
  integer, intent(out) :: last
  do i = 1, n
    last = i
  end do
end ! expect intent-out-unset
! === a string of any length
subroutine s(k, text)
  character(*), intent(out) :: text
  if (k == 0) return ! expect intent-out-unset
  text = 'x'
end
! === an alternate return
subroutine s(k, a, *)
  real, intent(out) :: a
  if (k == 0) return 1 ! expect intent-out-unset
  a = 1
end
! === cases that cover every value
subroutine s(flag, k, r, q)
  logical flag
  real, intent(out) :: r, q
  select case (flag)
  case (.false.); r = 1
  case (.true.); r = 2
  end select
  select case (k)
  case (:-1); q = 1
  case (1:); q = 2
  case (0); q = 3
  end select
end
