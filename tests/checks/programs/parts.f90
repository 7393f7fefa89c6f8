! === an output array that a loop or a callee adds to
subroutine s(n, a, b)
  real, intent(out) :: a(n), b(n)
  do i = 1, n
    a(i) = a(i) + 1 ! expect intent-out-read
  end do
  call add(n, b) ! expect intent-out-read
end
subroutine add(n, v)
  real v(n)
  do i = 1, n
    v(i) = v(i) + 1
  end do
end
! === loops that fill, and quick returns for no elements
subroutine s(n, a, b)
  real, intent(out) :: a(n), b(:)
  if (n <= 0) return
  do i = 1, n
    a(i) = 0
    b(i) = 0
  end do
  do i = 2, n
    a(i) = a(i) + a(i - 1)
  end do
end
! === the first and the last turn of a loop
subroutine s(n, x)
  real x(n), below(0:n), above(n + 1), fine(0:n)
  fine(0) = 0
  do i = 1, n
    below(i) = below(i - 1) + x(i) ! expect unset-use
    fine(i) = fine(i - 1) + x(i)
    above(i) = x(i)
  end do
  do i = 1, n
    x(i) = above(i + 1) + below(i) + fine(i) ! expect unset-use
  end do
end
! === a test keeps the read within what is filled
subroutine s(n, x)
  real x(n), w(n + 1)
  do i = 1, n
    w(i) = x(i)
  end do
  do i = 1, n
    if (i < n) x(i) = w(i + 1)
  end do
end
! === a section that is empty at first
subroutine s(n, x)
  real x(n), seen(n)
  k = 0
  do i = 1, n
    x(i) = sum(seen(1:k)) ! expect maybe-unset-use
    if (x(i) > 0) cycle
    k = k + 1
    seen(k) = x(i)
  end do
end
! === components: with no default, on one branch, and in a callee
module m
  type half
    integer :: count = 0
    real :: weight
  end type
  type pair
    real :: left, right
  end type
contains
  subroutine show(one)
    type(pair), intent(in) :: one
    print *, one%right
  end
  subroutine set_left(one)
    type(pair) :: one
    one%left = 1
  end
  subroutine s(k)
    type(half) :: h
    type(pair) :: p, q, r, t
    print *, h%count
    print *, h%weight ! expect unset-use
    p%left = 1
    if (k > 0) p%right = 2
    print *, p%left, p%right ! expect maybe-unset-use
    q%left = 1
    call show(q) ! expect unset-use
    call set_left(r)
    print *, r%left
    print *, r%right ! expect unset-use
    t = pair(1, 2)
    print *, t%right
  end
end
! === allocated storage
module m
  type grid
    real, allocatable :: cells(:)
  end type
contains
  subroutine s(g, n)
    type(grid) :: g
    real, allocatable :: a(:), b(:), c(:), d(:), e(:)
    allocate (g%cells(n), a(n), d(n + 1), stat=k)
    allocate (b(n), source=0.0)
    allocate (c(0))
    print *, size(a), allocated(a), b, c, k
    do i = 1, n
      a(i) = a(i) + 1 ! expect unset-use
      d(i) = 1
    end do
    print *, g%cells(1) ! expect unset-use
    print *, a, d(n + 1) ! expect unset-use
    allocate (e(n))
    call move_alloc(e, g%cells)
  end
end
! === module variables: set first, guarded, and never set
module m
  integer :: ready = 0, size, never
contains
  subroutine start()
    if (ready /= 0) print *, size
    size = 1; ready = 1
  end
  subroutine work()
    if (size > 0) print *, never ! expect unset-use
  end
end
program p
  use m
  call start(); call work(); call start()
end
! === an item and its status
subroutine s(total)
  read (*, *, iostat=ios) j
  if (ios /= 0) return
  total = total + j
  k = 0
  read (*, *, iostat=ios) k
  total = total + k + ios
  read (*, *, iostat=ios) m
  total = total + m ! expect maybe-unset-use
  if (ios /= 0) stop
end
