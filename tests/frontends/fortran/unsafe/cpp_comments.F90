! n = 1, as the run prints: the C comment hides the assignment.
program p
  n = 1
/*
  n = 2
*/
  print *, n
end
