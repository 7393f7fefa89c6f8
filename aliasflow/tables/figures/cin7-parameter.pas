{ CIN-7's second example. p cannot name x, yet the call at 1 assigns it, through f. }
program example;
var depth: integer;

procedure p(procedure f);

  procedure q;
  label 1;
  var x: integer;

    procedure r;
    begin
      x := depth
    end;

  begin
1:  p(r)
  end;

begin
  f;
  depth := depth + 1;
  if depth < 3 then q
end;

procedure nothing;
begin
end;

begin
  depth := 0;
  p(nothing)
end.
