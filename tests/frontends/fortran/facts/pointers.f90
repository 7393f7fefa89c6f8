module pointers
  type node
    real, pointer :: payload
  end type
  real, pointer :: kept
contains
  subroutine certain()
    real, target :: t, u
    real, pointer :: p
    u = 0                           !! @u
    t = 1
    p => t                          !! live: !t
    p = 2                           !! @p
    print *, t, u                   !! reach t: p; reach u: u
  end

  subroutine either(k)
    real, target :: t, u, v
    real, pointer :: p
    t = 1                           !! @t
    v = 1                           !! @v
    p => t
    if (k > 0) p => u
    print *, p                      !! live: t u !v
    p = 2                           !! @either
    print *, t                      !! reach t: t either; reach v: v
  end

  subroutine stores()
    kept = 1
  end

  subroutine escapes()
    real, target :: t
    real :: plain
    t = 0                           !! @before
    plain = 0                       !! @plain
    kept => t
    call stores()                   !! @call
    print *, t                      !! reach t: before call; reach plain: plain
    print *, kept                   !! live: t
  end

  subroutine component(n)
    type(node) :: n
    real, target :: t
    t = 0                           !! @zero
    n%payload => t
    n%payload = 1                   !! @through
    print *, t                      !! reach t: zero through
  end

  subroutine argument(p) !! p: dpu
    real, pointer :: p
    p = 1
  end

  subroutine repoints(p) !! p: d
    real, pointer :: p
    nullify (p)
  end

  subroutine indirect()
    procedure(stores), pointer :: which
    which => stores
    call which()                    !! calls: stores
  end
end module
