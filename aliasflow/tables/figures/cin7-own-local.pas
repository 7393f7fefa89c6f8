{ Why CIN-7's formula 4 improves on 3: even through a parameter, the call at 1 can only
  assign a new generation of q's own x. }
program example;
var depth: integer;

procedure p(procedure f);
begin
  f
end;

procedure q;
label 1;
var x: integer;
begin
  x := depth;
  depth := depth + 1;
  if depth < 3 then
1:  p(q)
end;

begin
  depth := 0;
  q
end.
