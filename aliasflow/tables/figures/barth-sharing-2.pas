{ Barth's second effect of sharing: to assign g is to assign the formal x that stands for it. }
program example;
var g: integer;

procedure p;
begin
  g := 1
end;

procedure q(var x: integer);
label 1;
begin
1: p
end;

begin
  q(g)
end.
