{ CIN-7's case for its assumption about procedure parameters. The call at 1 passes setY, so
  it leaves x alone, though another call passes setX. }
program example;
label 1;
var x, y: integer;

procedure setX;
begin
  x := 1
end;

procedure setY;
begin
  y := 1
end;

procedure p(procedure f);
begin
  f
end;

begin
  p(setX);
1: p(setY)
end.
