{ === write, then read }
program t(output);
var x, r: integer;
procedure s(var a, b, c: integer); begin a := 2; c := b end;
begin x := 1; s(x, x, r); writeln(x, r) end. { expect alias-hazard }
{ === Pascal allows an alias that does no harm }
program t(output);
var x, r: integer;
procedure s(var a, b, c: integer); begin c := b; a := 2 end;
begin x := 1; s(x, x, r); writeln(x, r) end.
{ === a value parameter }
program t(output);
var x: integer;
procedure s(var a: integer; b: integer); begin a := 2; writeln(b) end;
begin x := 1; s(x, x); writeln(x) end.
{ === a variable of the enclosing procedure }
program t(output);
procedure outer;
var h: integer;
  procedure s(var b: integer); begin h := 2; writeln(b) end;
begin h := 1; s(h) end; { expect alias-hazard }
begin outer end.
{ === fields, elements and the heap }
program t(input, output);
type pair = record x, y: integer end;
var r: pair; w: array [1..3] of integer; i, j: integer; p, q: ^pair;
procedure s(var a, b: integer); begin a := 2; writeln(b) end;
procedure sety(var b: integer); begin r.y := 2; writeln(b) end;
procedure setq(var b: integer); begin q^.x := 2; writeln(b) end;
begin
  read(i, j, r.x, r.y, w[1], w[2], w[3]); new(p); new(q); p^ := r; q^ := r;
  s(r.x, r.y); s(w[1], w[2]); s(p^.x, p^.y); sety(r.x);
  s(w[i], w[i]); { expect alias-hazard }
  s(p^.x, p^.x); { expect alias-hazard }
  s(w[i], w[j]); { expect alias-possible }
  s(p^.x, q^.x); { expect alias-possible }
  setq(p^.x); { expect alias-possible }
  writeln(r.y, w[1], p^.x)
end.
{ === a placeholder among the program's variables }
program t(output);
var r, dummy: integer;
procedure s(var a, b, c: integer); begin a := 1; b := 2; c := 3 end;
begin s(r, dummy, dummy); writeln(r) end.
{ === unset locals }
program t(input, output);
procedure show(var b: integer); begin writeln(b) end;
procedure maybe(var a: integer); begin if eof then a := 1 end;
procedure s;
var x, y, z, i: integer; f: text;
begin
  writeln(x); { expect unset-use }
  show(y); { expect unset-use }
  maybe(z); writeln(z); { expect maybe-unset-use }
  rewrite(f); for i := 1 to 2 do writeln(f, i)
end;
begin s end.
{ === stores that only an alias or a caller sees }
program t(output);
var g, x: integer;
procedure s(var a: integer); begin a := 1 end;
procedure setg; begin g := 2 end;
procedure twice(var a: integer); begin s(a); writeln(g) end;
function f: integer; begin f := 1 end;
begin s(x); setg; writeln(x, g, f) end.
{ === a store that no caller sees }
program t(output);
var g, x: integer;
procedure setg; begin g := 2 end; { expect dead-store }
procedure s(var a: integer); begin a := 2 end;
begin
  setg; g := 3;
  x := 1; { expect dead-store }
  s(x); writeln(g, x)
end.
{ === an output that is ignored, and one that is overwritten }
program t(output);
var x, y: integer;
procedure ignored(var a: integer); begin a := 1 end;
procedure overwritten(var a: integer); begin a := 1 end; { expect dead-store }
begin ignored(x); overwritten(y); y := 2; writeln(y) end.
{ === a store that is seen only through an alias }
program t(output);
var x: integer;
procedure s(var a, b: integer); begin a := 1; writeln(b); a := 2 end;
begin s(x, x); writeln(x) end. { expect alias-hazard }
{ === a jump out of a procedure }
program t(output);
label 9;
var x: integer;
procedure leave; begin x := 2; goto 9 end;
begin leave; 9: writeln(x) end.
