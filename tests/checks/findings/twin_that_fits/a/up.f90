subroutine up(i)
  print *, i
end
