! k = 1, threads = 1, even on ONE thread, as the run prints.
program p
  integer :: k, threads
  threads = 0
  !$ threads = 1
  k = 1
  !$omp parallel private(k) num_threads(1)
  k = 2
  !$omp end parallel
  print *, k, threads
end
