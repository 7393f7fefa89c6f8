subroutine up(i, j)
  print *, i, j
end
