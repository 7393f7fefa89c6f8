subroutine loops(n)
  x = 0                             !! @start
  outer: do i = 1, n
    do
      x = 1                         !! @one
      if (i > 2) exit outer
      x = 2                         !! @two
      if (i > 1) cycle outer
      x = 3                         !! @three
      exit
    end do
    print *, x                      !! reach x: three
  end do outer
  print *, x                        !! reach x: start one two three
  do while (x > 0)                  !! live: x !n
    x = 4
  enddo
end

subroutine cases(k, x, y) !! x: d; y: dp
  select case (k)
  case (1, 3:5)
    x = 1
  case default
    x = 2
    y = 2
  case (:0)
    x = 3
  end select
end

subroutine masks(a, b, c, d, i) !! a: dp; b: dp; c: pu; d: dp; i: p
  real, dimension(5) :: a, b, c, d
  where (c > 0) a = 1
  where (c > 0)
    b = 1
  elsewhere
    b = 2
  end where
  forall (i = 1:5, c(i) > 0) d(i) = i
  do concurrent (i = 1:5)
    d(i) = 0
  end do
  print *, [(i, i = 1, 3)]
end

subroutine associates(x, a, i, y) !! x: d; a: dp; i: du; y: pu
  real :: a(4)
  associate (whole => x, element => a(i), copy => y + 1)
    i = 0
    whole = copy
    element = 1
  end associate
end

subroutine blocks(x, y) !! x: p; y: d
  block
    real :: x
    x = 1
    y = x
  end block
end

subroutine host(r) !! r: d
  x = 1                             !! @host
  call inner(first=r)               !! @inner
  print *, x                        !! reach x: inner
contains
  subroutine inner(absent, first) !! x: du; first: d
    real, optional :: absent
    first = x
    x = 2
  end
end

logical function sets(x)
  x = 1
  sets = .true.
end

subroutine short_circuit(flag, x, y) !! x: dp; y: d
  logical :: flag, sets
  if (flag .and. sets(x)) continue
  flag = sets(y)
end

subroutine any_order(x, y, z, flag) !! x: du; y: d; z: d
  logical :: flag, sets
  flag = sets(x) .eqv. x > 0
  flag = sets(y) .eqv. sets(z)
end

subroutine copies(x, y) !! x: pu; y: pu
  logical :: flag, sets
  interface
    subroutine by_value(v)
      real, value :: v
    end
  end interface
  flag = sets((x))
  call by_value(y)
end

subroutine by_value(v)
  real, value :: v
  v = v + 1
end
