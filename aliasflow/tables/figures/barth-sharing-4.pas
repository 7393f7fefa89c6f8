{ The limit of Barth's aliasing lemma: r stands for g or for x, but never for both at once,
  so the call at 1 leaves x alone. }
program example;
label 1;
var g, x: integer;

procedure p;
begin
  g := 1
end;

procedure q(var r: integer);
begin
  writeln(r)
end;

begin
  g := 0;
  x := 0;
  q(g);
  q(x);
1: p
end.
