! n = 1, as the run prints: cpp joins the next line to the comment.
program p
  n = 1
  ! output goes to C:\
  n = 2
  print *, n
end
