! n = 1, as the run prints: gfortran does not preprocess a file that INCLUDE reads.
#define M 5
program p
  m = 1
  include 'cpp_fortran_include.inc'
  print *, n
end
