// Looks up the engine's stored answers. Nothing here analyses the program.
//
// A place is [file, line], where the file is an index into `files`. A procedure has:
//   variables    [name, role]
//   statements   [file, line, is reachable, ...callees]; the first two are its entry and its return
//   definitions  [statement, variable], and `uses` likewise
//   sets         [is exact, ...definitions], each distinct set once
//   sees         for each use, the set that reaches it with no aliasing
//   summaries    [variable, the initials of those that hold of defined, preserved, used and exact]
//   aliasings    {condition, sees, summaries}, with only the entries that differ from the above
//   notice       which variables are left out, if any are
//   worstCase    the aliasing that is safe for any caller
//   calls        [caller, file, line, aliasing]
//   stretches    {place, last, mentions}: the runs of lines that are the procedure's text
//   mentions     [line, start, end, statement, variable or -1 for a callee, USES | DEFINES]
//   matrix       {names, columns, pairs: [name, name, verdict, reason], reasons, assumed}

const report = JSON.parse(byId("data").textContent);
const procedureNamed = new Map(report.procedures.map((procedure) => [procedure.name, procedure]));
const findingsIn = groupBy(report.findings, (finding) => finding.procedure);

const ON_ENTRY = 0;
const ON_RETURN = 1;
const USES = 1;
const DEFINES = 2;
const UNALIASED = { condition: "∅", sees: {}, summaries: {} };

const fileName = (file) => report.files[file].name;
const placeName = ([file, line]) => `${fileName(file).split(/[\\/]/).pop()}:${line}`;
const lineText = ([file, line]) => report.files[file].lines[line - 1] ?? "";
const keyOf = ([statement, variable]) => `${statement} ${variable}`;

class Answers {
  constructor(procedure) {
    Object.assign(this, { uses: [], calls: [], aliasings: [] }, procedure);
    const numbered = (facts) => new Map(facts.map((fact, number) => [keyOf(fact), number]));
    this.useNumbers = numbered(this.uses);
    this.definitionNumbers = numbered(this.definitions);
    this.usesIn = groupBy(this.uses, ([statement]) => statement);
    this.definitionsIn = groupBy(this.definitions, ([statement]) => statement);
    this.choices = this.listChoices();
  }

  /** What the selector offers. */
  listChoices() {
    const choices = [{ label: "Unaliased", aliasing: UNALIASED }];
    if (this.omitted) return choices;
    choices.push({
      label: "May be aliased",
      aliasing: this.aliasings[this.worstCase],
      isWorstCase: true,
    });
    for (const [caller, file, line, aliasing] of this.calls) {
      const place = [file, line];
      const label = `Call in ${caller}, ${file === this.place[0] ? `line ${line}` : placeName(place)}`;
      choices.push({ label, caller, place, aliasing: this.aliasings[aliasing] });
    }
    return choices;
  }

  nameOf(variable) {
    return this.variables[variable][0];
  }

  placeOf(statement) {
    return this.statements[statement].slice(0, 2);
  }

  isReachable(statement) {
    return this.statements[statement][2] === 1;
  }

  calleesOf(statement) {
    return this.statements[statement].slice(3);
  }

  setSeenBy(use, aliasing) {
    return aliasing.sees[use] ?? this.sees[use];
  }

  /** The definitions that reach a use, each with how that differs from the unaliased case. */
  definitionsReaching(fact, aliasing) {
    const use = this.useNumbers.get(keyOf(fact));
    if (use === undefined) return null;
    const [exact, ...now] = this.sets[this.setSeenBy(use, aliasing)];
    const before = this.sets[this.sees[use]].slice(1);
    // Aliases come in with one value, so which of them brings it is no difference.
    const value = (number) => (this.definitions[number][0] === ON_ENTRY ? -1 : number);
    return { exact, links: compared(this.definitions, now, before, value) };
  }

  /** The same links, read from the other end. */
  usesReachedBy(fact, aliasing) {
    const definition = this.definitionNumbers.get(keyOf(fact));
    if (definition === undefined) return null;
    const holds = this.sets.map((set) => set.includes(definition, 1));
    const reached = (under) =>
      [...this.uses.keys()].filter((use) => holds[this.setSeenBy(use, under)]);
    const now = reached(aliasing);
    const exact = now.every((use) => this.sets[this.setSeenBy(use, aliasing)][0]);
    return { exact, links: compared(this.uses, now, reached(UNALIASED), (number) => number) };
  }

  /** The uses that see other definitions under an aliasing. */
  changedUses(aliasing) {
    const stored = Object.keys(aliasing.sees).map((use) => this.uses[use]);
    return stored.filter((fact) => hasChange(this.definitionsReaching(fact, aliasing)));
  }

  /** Both directions for a selected fact. Each is null if the fact does not have that role. */
  linksOf({ fact, roles }, aliasing) {
    return {
      definition: roles & USES ? this.definitionsReaching(fact, aliasing) : null,
      use: roles & DEFINES ? this.usesReachedBy(fact, aliasing) : null,
    };
  }
}

function compared(facts, now, before, value) {
  const [has, had] = [now, before].map((numbers) => new Set(numbers.map(value)));
  const link = (number, change) => ({ fact: facts[number], change });
  return [
    ...now.map((number) => link(number, had.has(value(number)) ? "" : "gained")),
    ...before.filter((number) => !has.has(value(number))).map((number) => link(number, "lost")),
  ];
}

const hasChange = (answer) => Boolean(answer?.links.some((link) => link.change));
const SIGNS = { "": "", gained: "+", lost: "−" };
