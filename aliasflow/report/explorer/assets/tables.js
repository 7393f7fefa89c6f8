// A procedure's summary, and its matrix of safe aliases.

// A longer condition may not fit beside the selector, so the summary repeats it.
const BRIEF = 24;

function summaryPanel(answers, { label, aliasing, caller }) {
  const columns = [
    ["d", "defined"],
    ["p", "preserved"],
    ["u", "used"],
  ];
  let hasBounds = false;
  const rows = answers.summaries.map(([variable, unaliased], number) => {
    const now = aliasing.summaries[number] ?? unaliased;
    const [name, role] = answers.variables[variable];
    const isBound = !now.includes("e");
    hasBounds ||= isBound;
    const cells = columns.map(([letter]) => {
      const holds = now.includes(letter);
      if (holds === unaliased.includes(letter))
        return element("td", null, holds ? "yes" : quiet("no"));
      return element(
        "td.differs",
        { title: "Differs from the unaliased case" },
        holds ? "+ yes" : "− no",
      );
    });
    return element(
      "tr",
      null,
      element("th", { scope: "row" }, code(name), isBound && quiet(" ≤")),
      element("td.quiet", null, role),
      cells,
    );
  });
  const headers = ["variable", "role", ...columns.map(([, name]) => name)];
  return [
    element("h2", null, "Summary ", quiet(label[0].toLowerCase() + label.slice(1))),
    caller &&
      aliasing.condition.length > BRIEF &&
      element("p.condition.quiet", null, code(aliasing.condition)),
    answers.notice && element("p", null, answers.notice),
    !answers.returns && element("p", null, "It never returns."),
    rows.length
      ? element("div.scrolls", null, table(headers, rows))
      : element("p.quiet", null, "It has no formals, and touches no outer variable."),
    hasBounds && element("p.quiet", null, "≤ marks an upper bound."),
  ];
}

function table(headers, rows) {
  const head = element(
    "tr",
    null,
    headers.map((header) => element("th", { scope: "col" }, header)),
  );
  return element("table", null, element("thead", null, head), element("tbody", null, rows));
}

const VERDICTS = [
  { kind: "unsafe", sign: "✕", words: "not safe" },
  { kind: "safe", sign: "✓", words: "safe" },
  { kind: "assumed", sign: "?", words: "not known to be safe" },
];

function matrixPanel({ names, columns, pairs, reasons, assumed }) {
  if (!pairs.length) {
    return [
      element("h2", null, "Safe aliases"),
      element("p.quiet", null, "No two of its names can be aliases."),
    ];
  }
  const pairAt = new Map(
    pairs.flatMap((pair) => [
      [`${pair[0]} ${pair[1]}`, pair],
      [`${pair[1]} ${pair[0]}`, pair],
    ]),
  );
  const paired = new Set(pairs.flatMap((pair) => pair.slice(0, 2)));
  const across = columns.filter((name) => paired.has(name));
  const down = [...new Set([...across, ...[...paired].sort((one, other) => one - other)])];
  const key = VERDICTS.filter((_, verdict) => pairs.some((pair) => pair[2] === verdict)).map(
    ({ sign, words }) => `${sign} ${words}`,
  );
  const reason = element(
    "p.reason",
    { role: "status" },
    quiet(`${key.join(", ")}; a blank pair cannot be aliases. Choose a pair to see why.`),
  );

  const cell = (row, column) => {
    const pair = pairAt.get(`${row} ${column}`);
    if (!pair) return element("td");
    const { kind, sign, words } = VERDICTS[pair[2]];
    const verdict = `${names[pair[0]]} and ${names[pair[1]]}: ${words}`;
    const explain = () => fill(reason, element("b", null, `${verdict}. `), reasons[pair[3]]);
    const properties = {
      tabIndex: -1,
      onfocus: explain,
      onmouseenter: explain,
      "aria-label": verdict,
    };
    return element("td", null, element(`button.${kind}`, properties, sign));
  };
  const rows = down.map((row) =>
    element(
      "tr",
      null,
      element("th", { scope: "row" }, code(names[row])),
      across.map((column) => cell(row, column)),
    ),
  );
  const grid = table(["", ...across.map((column) => code(names[column]))], rows);
  if (across.map((column) => names[column]).join("").length > 28) grid.classList.add("upright");
  const safe = pairs.filter((pair) => VERDICTS[pair[2]].kind === "safe").length;
  return [
    element("h2", null, "Safe aliases ", quiet(`${safe} of ${counted(pairs.length, "pair")}`)),
    element("div.scrolls", null, grid),
    reason,
    assumed.length > 0 &&
      element(
        "p.quiet",
        null,
        `The worst is assumed of ${assumed.join(", ")}: there is no source.`,
      ),
  ];
}
