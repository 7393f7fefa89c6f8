! expect: nothing
call up(1, 2)
end
