{ Barth's example 1. The call at 1 assigns a new generation of x, not the caller's. }
program example;
var depth: integer;

procedure p;
label 1;
var x: integer;
begin
  x := depth;
  depth := depth + 1;
  if depth < 3 then
1:  p
end;

begin
  depth := 0;
  p
end.
