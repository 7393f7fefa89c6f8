{ Aliasing is legal in Pascal, and here it changes a result: Transfer is right for two
  accounts, but a transfer from an account to itself makes money. }
program Accounts(output);

var
  savings, checking, fees: integer;

procedure Transfer(var source, target: integer; amount: integer);
var
  left, gained: integer;
begin
  left := source - amount;
  gained := target + amount;
  source := left;
  target := gained
end;

procedure Charge(var account: integer);
begin
  account := account - 1;
  fees := fees + 1
end;

begin
  savings := 100;
  checking := 20;
  fees := 0;
  Transfer(savings, checking, 30);
  Charge(checking);
  Transfer(savings, savings, 10);
  writeln(savings, checking, fees)
end.
