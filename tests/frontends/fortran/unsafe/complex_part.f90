! UNSAFE: z%re is a real. The two calls print (1,2) and (5,2).
subroutine s(z, r)
  complex :: z
  real :: r
  r = 5
  print *, z
end
program p
  complex :: z = (1, 2)
  real :: r
  call s(z, r)
  call s(z, z%re)
end
