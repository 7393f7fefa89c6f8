! the first is not dead while the second stays, which needs the allocation. Without it, the run crashes.
program p
  integer, allocatable :: a(:)
  a = [1, 2, 3]
  a(2) = 5
  print *, 'done'
end
