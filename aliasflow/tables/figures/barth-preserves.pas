{ Barth's three examples of how MOD and PRE combine. }
program example;
var u, v, x, y: integer;

procedure sequence;
begin
  x := u;
  y := v
end;

procedure choice;
begin
  if u = 0 then x := u else y := v
end;

{ Every run assigns both, but not every path does, and paths are all that count. }
procedure correlated;
var w: integer;
begin
  w := u;
  if w = 0 then x := u else y := u;
  if w = 0 then y := v else x := v
end;

begin
  read(u, v);
  sequence;
  choice;
  correlated
end.
