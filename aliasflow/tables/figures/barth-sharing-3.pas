{ The example of Barth's aliasing lemma: r is assigned, so is its actual g, and so is g's
  other formal x. }
program example;
var g: integer;

procedure p(var r: integer);
begin
  r := 1
end;

procedure q(var x: integer);
label 1;
begin
1: p(g)
end;

begin
  q(g)
end.
