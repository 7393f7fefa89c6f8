// Findings with their traces: those of one procedure, and the overview of all.

const SEVERITIES = { error: "●", warning: "▲", note: "○" };
const MOST_OPEN_TRACES = 10;

const severityLabel = (severity) => element(`span.severity.${severity}`, null, severity);

/** The address of a procedure, perhaps `at` a place, and as the `call` at another sees it. */
function addressOf(name, places = {}) {
  const given = Object.entries(places).filter(([, place]) => place);
  return `#${new URLSearchParams([["proc", name], ...given.map(([key, place]) => [key, place.join("-")])])}`;
}

function findingCounts(findings) {
  const bySeverity = groupBy(findings, ({ severity }) => severity);
  return Object.keys(SEVERITIES)
    .filter((severity) => bySeverity.has(severity))
    .map((severity) => {
      const { length } = bySeverity.get(severity);
      return element(
        `span.count.${severity}`,
        { title: counted(length, severity) },
        `${SEVERITIES[severity]} ${length}`,
      );
    });
}

function findingList(findings, whereOf) {
  return findings.map((finding) => {
    const { severity, rule, message } = finding;
    const summary = element(
      "summary",
      null,
      severityLabel(severity),
      " ",
      quiet(`${rule} · ${whereOf(finding)}`),
      element("p", null, message),
    );
    const details = element(
      "details.finding",
      { open: findings.length <= MOST_OPEN_TRACES },
      summary,
    );
    // A large program has thousands of steps, so each trace is made when it is opened.
    const addTrace = () =>
      details.open && details.children.length === 1 && details.append(trace(finding));
    details.addEventListener("toggle", addTrace);
    addTrace();
    return details;
  });
}

function trace(finding) {
  const steps = finding.trace.length
    ? finding.trace
    : [{ ...finding, note: "here", text: lineText(finding.place) }];
  const items = steps.map(({ procedure, place, note, text }, number) => {
    const isHere = procedure === finding.procedure && place[0] === finding.place[0];
    const content = [
      note,
      " ",
      quiet(isHere ? `line ${place[1]}` : `${procedure}, ${placeName(place)}`),
      code(text),
    ];
    if (!procedureNamed.has(procedure)) return element("li", null, element("div", null, content));
    const call = steps.slice(0, number).findLast((step) => step.procedure !== procedure)?.place;
    return element(
      "li",
      null,
      element("a", { href: addressOf(procedure, { at: place, call }) }, content),
    );
  });
  return element("ol.trace", null, items);
}

function findingsPanel(name) {
  const findings = findingsIn.get(name);
  if (!findings) return null;
  return [
    element("h2", null, "Findings ", quiet(String(findings.length))),
    element(
      "div",
      null,
      findingList(findings, ({ place }) => `line ${place[1]}`),
    ),
  ];
}

function overview() {
  const { findings, notices } = report;
  const list = element("div");
  const show = (chosen) =>
    fill(
      list,
      findingList(chosen, ({ procedure, place }) => `${procedure}, ${placeName(place)}`),
    );
  const byRule = groupBy(findings, ({ rule }) => rule);
  const filters = [["all", findings], ...byRule].map(([rule, chosen], number) => {
    const onclick = () => {
      filters.forEach((filter, other) => filter.setAttribute("aria-pressed", other === number));
      show(chosen);
    };
    return element(
      "button",
      { onclick, "aria-pressed": number === 0 },
      `${rule} `,
      quiet(String(chosen.length)),
    );
  });
  return [
    element("h1", null, findings.length ? counted(findings.length, "finding") : "No findings"),
    byRule.size > 1 && element("div.chips", { role: "group", "aria-label": "Rules" }, filters),
    show(findings),
    notices.length > 0 && [
      element("h2", null, "Treated conservatively"),
      element(
        "ul",
        null,
        notices.map((notice) => element("li", null, notice)),
      ),
    ],
    element("p.quiet", null, `aliasflow ${report.version}, at ${report.precision} precision`),
  ];
}
