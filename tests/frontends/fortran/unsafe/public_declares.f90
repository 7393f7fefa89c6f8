! no finding: PUBLIC declares the module variable implicitly. The run prints 2.
module m
  public :: level
end module
subroutine show
  use m
  print *, level
end
program p
  use m
  level = 2
  call show
end
