! n = 1, as the run prints.
#define A 2
program p
#if A > 1 ? 1 : 0
  n = 1
#endif
  print *, n
end
