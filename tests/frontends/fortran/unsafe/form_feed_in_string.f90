! n = 12: the string holds a form feed. The run prints 12.
program p
  n = iachar('')
  print *, n
end
