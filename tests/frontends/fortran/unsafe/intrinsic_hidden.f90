! not a constant: without EXTERNAL the intrinsic is called. The run prints the clock.
subroutine system_clock(n)
  n = -5
end
program p
  call system_clock(n)
  print *, n
end
