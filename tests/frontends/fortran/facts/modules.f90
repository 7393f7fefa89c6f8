module state
  use, intrinsic :: iso_fortran_env, only: wp => real64
  implicit none
  private
  public :: total, wp, add, operator(.plus.), operator(+), assignment(=), money, later
  real(wp) :: total, hidden
  type money
    integer :: cents
  end type
  interface add
    module procedure add_real, add_integer, add_many
  end interface
  interface operator(.plus.)
    module procedure plus
  end interface
  interface operator(+)
    module procedure plus
  end interface
  interface assignment(=)
    module procedure from_integer
  end interface
  interface
    module subroutine later(x)
      real :: x
    end subroutine
  end interface
contains
  subroutine add_real(x)
    real(wp) :: x
    total = total + x
  end subroutine
  subroutine add_integer(n)
    integer :: n
    hidden = n
  end subroutine
  subroutine add_many(x)
    real(wp) :: x(:)
  end subroutine
  type(money) function plus(a, b)
    type(money), intent(in) :: a, b
    plus = money(a%cents + b%cents)
  end function
  subroutine from_integer(a, n)
    type(money), intent(out) :: a
    integer, intent(in) :: n
    a%cents = n
  end subroutine
end module

submodule (state) details
contains
  module procedure later !! x: d; hidden: pu
    x = hidden
  end procedure
end submodule

module shapes
  type, abstract :: shape
  contains
    procedure(measure), deferred :: area
    procedure, pass(self) :: scale
    generic :: grow => scale
  end type
  type, extends(shape) :: square
    real :: side
  contains
    procedure :: area => square_area
  end type
  type, extends(square) :: tile
  contains
    procedure :: area => tile_area
    final :: discard
  end type
  abstract interface
    real function measure(self)
      import
      class(shape) :: self
    end
  end interface
  integer :: discarded
contains
  subroutine scale(factor, self)
    class(shape) :: self
    factor = 0
  end
  real function square_area(self)
    class(square) :: self
    square_area = self%side
  end
  real function tile_area(self)
    class(tile) :: self
    tile_area = 1
  end
  subroutine discard(self)
    type(tile) :: self
    discarded = 1
  end
  subroutine dispatches(any, exact, f) !! f: d
    class(shape) :: any
    type(square) :: exact
    x = any%area()                  !! calls: square_area tile_area
    x = exact%area()                !! calls: square_area
    call any%grow(f)                !! calls: scale
    select type (any)
    type is (tile)
      x = any%area()                !! calls: tile_area
    end select
  end
  subroutine finalizes() !! discarded: dp
    type(tile) :: t
  end
end module

subroutine renames(v) !! sum: du; state::hidden: d
  use state, only: sum => total, add, wp
  real(wp) :: v(3)
  hidden = 1
  total = 2
  call add(v(1) * 2)                !! calls: add_real
  call add(1)                       !! calls: add_integer
  call add(v)                       !! calls: add_many
end

subroutine operators(a, b, x)
  use state
  type(money) :: a, b
  a = a + b                         !! calls: plus
  a = a .plus. b                    !! calls: plus
  a = 1 + 2                         !! calls: from_integer
  call later(x)                     !! calls: later
end

subroutine without_source(a, b, c, d) !! a: pu; b: d; c: dpu; d: dp
  real :: d(2)
  interface
    subroutine elsewhere(i, o, io, array)
      real, intent(in) :: i
      real, intent(out) :: o, array(2)
      real, intent(inout) :: io
    end
  end interface
  call elsewhere(a, array=d, io=c, o=b)
end

module hidden_calls
  type cell
    integer :: n
  contains
    procedure :: copy, show
    generic :: assignment(=) => copy
    generic :: write(formatted) => show
  end type
  type box
    type(cell) :: inside
  end type
  integer :: copies, shown, turns
contains
  subroutine copy(to, from)
    class(cell), intent(out) :: to
    type(cell), intent(in) :: from
    copies = 1
  end
  subroutine show(self, unit, kind, widths, status, message)
    class(cell), intent(in) :: self
    integer, intent(in) :: unit, widths(:)
    character(*), intent(in) :: kind
    integer, intent(out) :: status
    character(*), intent(inout) :: message
    status = shown
  end
  impure elemental subroutine turn(x)
    real, intent(in) :: x
    turns = 1
  end
  subroutine unasked(a, b, v) !! copies: dp; shown: pu; turns: dp
    type(box) :: a, b
    real :: v(:)
    a = b
    print *, a%inside
    call turn(v)
  end
  function chosen()
    procedure(chosen_one), pointer :: chosen
    chosen => chosen_one
  end
  subroutine chosen_one()
  end
  subroutine chooses()
    procedure(chosen_one), pointer :: which
    which => chosen()
    call which()                    !! calls: ? chosen_one
  end
end module
