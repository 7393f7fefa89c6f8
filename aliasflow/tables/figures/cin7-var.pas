{ CIN-7's case for its assumption about var parameters. Sharing charges each call of p with
  all that any call passes, but the call at 1 leaves x alone. }
program example;
label 1;
var x, y: integer;

procedure p(var r: integer);
begin
  r := 1
end;

begin
  p(x);
1: p(y)
end.
