(* Every construct that the front end reads. }
PROGRAM Everything(input, output, log);
LABEL 0099;
CONST size = 4; twice = 2 * size; minus = -size; letter = 'a'; quote = ''''; ratio = 1.5E-3;
TYPE
  colour = (red, green, blue);
  link = @node;
  node = PACKED RECORD
    next: link;
    CASE kind: colour OF
      red: (number: integer);
      green, blue: (CASE boolean OF true: (r: real); false: ();)
  END;
  grid = ARRAY (.1..size, colour.) OF integer;
  word = PACKED ARRAY [1..size] OF char;
  action = PROCEDURE(n: integer);
VAR log: text; cells: FILE OF node; head: link; g: grid; i, j: integer; c: colour;
  shades: SET OF colour; w: word; loose: ARRAY [1..twice] OF char; act: action;

PROCEDURE outside(VAR n: integer; k: integer); EXTERNAL;
FUNCTION even(n: integer): boolean; FORWARD;

FUNCTION odd(n: integer): boolean;
BEGIN IF n = 0 THEN odd := false ELSE odd := even(n - 1) END;

FUNCTION even;
BEGIN IF n = 0 THEN even := true ELSE even := odd(n - 1) END;

VAR late: integer;

FUNCTION total(a: ARRAY [lo..hi: integer; first..last: colour] OF integer;
               FUNCTION weight(n: integer): boolean): integer;
VAR k, sum: integer;
  PROCEDURE finish; BEGIN total := sum END;
BEGIN
  sum := 0;
  FOR k := hi DOWNTO lo DO IF weight(k) THEN sum := sum + a[k, first] + a[k][last];
  finish
END;

PROCEDURE fail(n: integer); BEGIN writeln(log, 'failed', n:3, ratio:8:2); GOTO 99 END;

BEGIN
  rewrite(log); new(head, red); head^.next := NIL; act := fail;
  WITH head^ DO BEGIN kind := red; number := twice MOD 3 END;
  rewrite(cells); cells^ := head^; put(cells); reset(cells); get(cells);
  WHILE NOT eof AND NOT eoln(input) DO read(i, g[i, red]);
  REPEAT j := succ(i) DIV 2; late := ord(letter) UNTIL even(j) OR (c IN [red..green, c]);
  CASE c OF red: ; green: act(1); OTHERWISE shades := shades + [blue] END;
  CASE i OF 1, 3..5: outside(i, j) ELSE pack(loose, 1, w); unpack(w, loose, 1) END;
  writeln(total(g, even) + total(g, odd), quote); dispose(head); page;
99: END.
