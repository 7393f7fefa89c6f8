// The panel that lists what the selection is linked to. `view` is the explorer of app.js.

const MOST_CHOICES = 12;

function selectionPanel(view, links) {
  const { selection } = view;
  if (view.answers.omitted)
    return element("p", null, `There are no marks here: ${view.answers.omitted}.`);
  if (!selection) return byId("help").content.cloneNode(true);
  return selection.fact ? variablePanel(view, links) : statementPanel(view, selection.statements);
}

function whereIs(answers, statement) {
  if (statement <= ON_RETURN) return statement === ON_ENTRY ? "on entry" : "on return";
  return `on line ${answers.placeOf(statement)[1]}`;
}

function variablePanel(view, links) {
  const { answers } = view;
  const [statement, variable] = view.selection.fact;
  const [name, role] = answers.variables[variable];
  const verbs = [links.definition && "read", links.use && "written"].filter(Boolean).join(" and ");
  const what = [role + ",", statement > ON_RETURN && verbs, whereIs(answers, statement)];
  const idle = answers.isReachable(statement)
    ? "It is passed here, but the callee neither reads its value nor writes it."
    : "Control never gets here.";
  return [
    element("h2", null, code(name), " ", quiet(what.filter(Boolean).join(" "))),
    !verbs && element("p", null, idle),
    linkList(view, links.definition, "definition", "Definitions that reach it"),
    linkList(view, links.use, "use", "Uses that it reaches"),
    differingChoices(view),
  ];
}

function linkList(view, answer, kind, title) {
  if (!answer) return null;
  const { answers } = view;
  const rank = ([statement]) =>
    statement === ON_RETURN ? Infinity : statement && answers.placeOf(statement)[1];
  const links = [...answer.links].sort((one, other) => rank(one.fact) - rank(other.fact));
  const count = links.filter(({ change }) => change !== "lost").length;
  return [
    element("h3", null, `${title}: ${count ? (answer.exact ? "" : "at most ") + count : "none"}`),
    element(
      `ul.links.${kind}s`,
      null,
      links.map((link) => linkItem(view, link)),
    ),
  ];
}

function linkItem(view, { fact: [statement, variable], change }) {
  const { answers, source } = view;
  const isReal = statement > ON_RETURN;
  const end = statement === ON_ENTRY ? "entry" : "return";
  const onclick = () => source.reveal(source.rowOf(statement));
  const title = { gained: "Only with this aliasing", lost: "Only without aliasing" }[change] ?? "";
  return element(
    `li.${change}`,
    null,
    element(
      "button",
      { onclick, title, tabIndex: -1 },
      element("b", null, SIGNS[change]),
      element("span.at", null, isReal ? String(answers.placeOf(statement)[1]) : end),
      element("code.name", null, answers.nameOf(variable)),
      isReal && element("code.excerpt", null, lineText(answers.placeOf(statement)).trim()),
    ),
  );
}

/** Shortcuts to the choices of the selector under which the selection's links change. */
function differingChoices(view) {
  const { answers, selection } = view;
  const changes = (aliasing) => Object.values(answers.linksOf(selection, aliasing)).some(hasChange);
  const changing = new Set(answers.aliasings.filter(changes));
  const differing = answers.choices.filter(({ aliasing }) => changing.has(aliasing));
  if (!differing.length) return element("p.quiet", null, "No aliasing changes this.");
  const chips = differing.slice(0, MOST_CHOICES).map((choice) => {
    const onclick = () => view.choose(view.choice === choice ? answers.choices[0] : choice);
    const properties = { onclick, tabIndex: -1, "aria-pressed": view.choice === choice };
    return element("button", properties, choice.label);
  });
  const more =
    differing.length > MOST_CHOICES && quiet(`and ${differing.length - MOST_CHOICES} more`);
  return [element("h3", null, "It changes under"), element("div.chips", null, chips, more)];
}

function statementPanel(view, statements) {
  const { answers } = view;
  const chips = (title, factsIn, roles) => {
    const facts = statements.flatMap((statement) => factsIn.get(statement) ?? []);
    const chip = (fact) =>
      element(
        "button",
        { tabIndex: -1, onclick: () => view.select({ fact, roles }) },
        code(answers.nameOf(fact[1])),
      );
    return [
      element("h3", null, `${title}: ${facts.length || "nothing"}`),
      facts.length > 0 && element("div.chips", null, facts.map(chip)),
    ];
  };
  const callees = new Set(statements.flatMap((statement) => answers.calleesOf(statement)));
  const place = answers.placeOf(statements[0]);
  const opened = [...callees].map((callee) =>
    procedureNamed.has(callee)
      ? element(
          "a",
          { href: addressOf(callee, { call: place }), tabIndex: -1 },
          code(callee),
          " as this call sees it",
        )
      : element("span", null, code(callee), quiet(" is not on this page")),
  );
  return [
    element(
      "h2",
      null,
      callees.size ? "Call " : "Statement ",
      quiet(whereIs(answers, statements[0])),
    ),
    !statements.some((statement) => answers.isReachable(statement)) &&
      element("p", null, "Control never gets here."),
    chips("Reads", answers.usesIn, USES),
    chips("Writes", answers.definitionsIn, DEFINES),
    callees.size > 0 && [element("h3", null, "Open"), element("div.chips", null, opened)],
  ];
}
