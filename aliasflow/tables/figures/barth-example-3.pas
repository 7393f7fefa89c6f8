{ Barth's example 3. p leads to r, which assigns x, but only by way of a new call of q. }
program example;
var depth: integer;

procedure p; forward;

procedure q;
label 1;
var x: integer;

  procedure r;
  begin
    x := depth
  end;

begin
  r;
  depth := depth + 1;
  if depth < 3 then
1:  p
end;

procedure p;
begin
  q
end;

begin
  depth := 0;
  p
end.
