{ Barth's example 4, which is also the first of CIN-7. Both ends of the chain q, p, r can
  name x. Only its middle shows that the call at 1 makes a new generation. }
program example;
var depth: integer;

procedure p;
label 1;
var x: integer;

  procedure q;
  begin
    p
  end;

  procedure r;
  begin
    x := depth
  end;

begin
  r;
  depth := depth + 1;
  if depth < 3 then
1:  q
end;

begin
  depth := 0;
  p
end.
