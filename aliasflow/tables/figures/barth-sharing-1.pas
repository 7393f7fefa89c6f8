{ Barth's first effect of sharing: to assign a reference formal is to assign its actual. }
program example;

procedure p(var r: integer);
begin
  r := 1
end;

procedure q;
label 1;
var x: integer;
begin
1: p(x)
end;

begin
  q
end.
