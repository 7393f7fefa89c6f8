! `deposit` reaches `balance` by name, so passing it as `amount` makes the two one variable.
module ledger
  implicit none
  integer :: balance = 100, paid_in = 0
contains
  subroutine deposit(amount)
    integer, intent(in) :: amount
    balance = balance + amount
    paid_in = paid_in + amount
  end subroutine deposit
end module ledger

program doubling
  use ledger
  implicit none
  call deposit(balance)
  print *, balance, paid_in
end program doubling
