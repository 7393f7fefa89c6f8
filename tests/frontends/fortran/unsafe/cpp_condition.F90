! i = 2, j = 1, as the run prints: in C, == binds tighter than &, and ~ is not !.
#define FLAGS 2
program p
#if FLAGS & 2 == 2
  i = 1
#else
  i = 2
#endif
#if ~FLAGS & 1
  j = 1
#else
  j = 2
#endif
  print *, i, j
end
