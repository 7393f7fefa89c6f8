{ Barth's example 2. q can name x, but the call at 1 assigns only the x of a new call of p. }
program example;
var depth: integer;

procedure p;
label 1;
var x: integer;

  procedure q;
  begin
    p
  end;

begin
  x := depth;
  depth := depth + 1;
  if depth < 3 then
1:  q
end;

begin
  depth := 0;
  p
end.
