{ Counts the ways to place eight queens, and stops at the first few.
  It has what makes Pascal hard for data flow analysis: nested routines that share their
  host's variables under recursion, a procedure parameter, and a goto out of both. }
program Queens(output);

const
  Size = 8;

type
  Line = 1..Size;
  Board = array [Line] of Line;

var
  found: integer;

procedure Search(procedure visit(var b: Board));
var
  b: Board;

  procedure Place(row: integer);
  var
    column: Line;

    function Safe: boolean;
    var
      other: integer;
    begin
      Safe := true;
      for other := 1 to row - 1 do
        if (b[other] = column) or (abs(b[other] - column) = row - other) then
          Safe := false
    end;

  begin
    if row > Size then
      visit(b)
    else
      for column := 1 to Size do
        if Safe then
        begin
          b[row] := column;
          Place(row + 1)
        end
  end;

begin
  Place(1)
end;

procedure ShowFirst(wanted: integer);
label 9;

  procedure Show(var b: Board);
  var
    row: Line;
  begin
    for row := 1 to Size do
      write(b[row]:2);
    writeln;
    found := found + 1;
    if found = wanted then
      goto 9
  end;

begin
  found := 0;
  Search(Show);
9:
end;

begin
  ShowFirst(3);
  writeln(found:1, ' boards')
end.
