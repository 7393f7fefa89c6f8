// The state of the page: which procedure is open, under which aliasing, and what is selected.

const PANEL_ITEMS = "button, a";

class Explorer {
  constructor(procedure) {
    this.answers = new Answers(procedure);
    this.source = new SourceView(this.answers, (selection) => this.select(selection));
    this.selection = null;
    const { name, formals, place, matrix } = procedure;
    const parameters = `(${formals.join(", ")})`;
    fill(byId("signature"), name, element("span", null, parameters)).title = name + parameters;
    fill(byId("where"), placeName(place)).title = fileName(place[0]);
    fill(byId("source"), this.source.root).scrollTo(0, 0);
    fill(byId("findings"), findingsPanel(name));
    keepTabStop(fill(byId("matrix"), matrixPanel(matrix)), "button");
    fill(byId("aliasing"), this.options());
  }

  options() {
    const options = this.answers.choices.map(({ label, caller, aliasing }, value) => {
      const passesAliases = caller && aliasing.condition !== UNALIASED.condition;
      return element("option", { value }, label, passesAliases && " (aliases)");
    });
    const calls = options.splice(2);
    return [
      options,
      calls.length > 0 && element("optgroup", { label: counted(calls.length, "call site") }, calls),
    ];
  }

  choose(choice) {
    this.choice = choice;
    this.changed = this.answers.changedUses(choice.aliasing);
    const number = this.answers.choices.indexOf(choice);
    byId("aliasing").value = number;
    fill(byId("condition"), conditionInBrief(choice, this.answers)).title = choice.aliasing.condition;
    const onclick = () => {
      this.select(null);
      this.source.step(1);
    };
    const { length } = this.changed;
    const changes = element(
      "button",
      { onclick },
      `≠ ${counted(length, "use")} ${length === 1 ? "changes" : "change"}`,
    );
    fill(byId("changes"), length ? changes : number > 0 && quiet("no use changes"));
    fill(byId("summary"), summaryPanel(this.answers, choice));
    this.select(this.selection);
  }

  stepChoice(direction) {
    const { choices } = this.answers;
    this.choose(choices.at((choices.indexOf(this.choice) + direction) % choices.length));
  }

  select(selection) {
    const hadFocus = document.activeElement;
    const isNew = selection !== this.selection;
    this.selection = selection;
    const links = selection?.fact && this.answers.linksOf(selection, this.choice.aliasing);
    this.source.mark(selection, links, this.changed);
    keepTabStop(fill(byId("selection"), selectionPanel(this, links)), PANEL_ITEMS);
    if (isNew) byId("selection").parentElement.scrollTo(0, 0);
    // Tags and the panel are made anew, and the keyboard must not be left with nothing.
    if (!hadFocus.isConnected)
      this.source.root.querySelector("[aria-current], [tabindex='0']")?.focus();
  }
}

function conditionInBrief({ aliasing: { condition }, isWorstCase }, { notice }) {
  if (condition === UNALIASED.condition)
    return [condition, quiet(" no two names are one variable")];
  return isWorstCase ? ["M", quiet(` of every compatible pair${notice ? " of its names" : ""}`)] : condition;
}

let explorer = null;
const navigationLinks = new Map();

/** With no address, the page opens where there is most to see. */
function firstProcedure() {
  const differs = ({ aliasings }, number) => Object.keys(aliasings[number].sees).length > 0;
  const tests = [
    ({ name }) => findingsIn.get(name)?.some(({ severity }) => severity === "error"),
    ({ name }) => findingsIn.has(name),
    (procedure) => procedure.calls?.some((call) => differs(procedure, call[3])),
    () => true,
  ];
  return tests.map((test) => report.procedures.find(test)).find(Boolean);
}

function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const procedure = address.has("findings")
    ? null
    : (procedureNamed.get(address.get("proc")) ?? firstProcedure());
  byId("explorer").hidden = !procedure;
  byId("overview").hidden = Boolean(procedure);
  document.querySelector("nav [aria-current]")?.removeAttribute("aria-current");
  const link = procedure ? navigationLinks.get(procedure.name) : byId("all-findings");
  link.setAttribute("aria-current", "page");
  link.scrollIntoView({ block: "nearest" });
  explorer = procedure ? new Explorer(procedure) : null;
  if (!explorer) {
    if (!byId("overview").hasChildNodes()) fill(byId("overview"), overview());
    return;
  }
  const [call, at] = ["call", "at"].map((key) => address.get(key)?.replace("-", ","));
  const { choices } = explorer.answers;
  explorer.choose(choices.find(({ place }) => place && String(place) === call) ?? choices[0]);
  explorer.source.reveal(explorer.source.rows.get(at));
}

function setUpNavigation() {
  const list = byId("procedures");
  const search = byId("search");
  for (const { name, place } of report.procedures) {
    const properties = {
      href: addressOf(name),
      tabIndex: -1,
      title: `${name}, ${placeName(place)}`,
    };
    navigationLinks.set(
      name,
      element("a", properties, code(name), findingCounts(findingsIn.get(name) ?? [])),
    );
  }
  const filter = () => {
    const wanted = search.value.trim().toLowerCase();
    const names = [...navigationLinks.keys()].filter((name) => name.toLowerCase().includes(wanted));
    keepTabStop(
      fill(
        list,
        names.map((name) => element("li", null, navigationLinks.get(name))),
      ),
      "a",
    );
    byId("no-match").hidden = names.length > 0;
  };
  filter();
  search.addEventListener("input", filter);
  search.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    const exact = event.key === "Enter" && navigationLinks.get(search.value.trim().toLowerCase());
    const best = exact || list.querySelector("a");
    best?.focus();
    if (event.key === "Enter") best?.click();
  });
  fill(
    byId("all-findings"),
    element("span", null, "All findings"),
    report.findings.length ? findingCounts(report.findings) : element("span.count", null, "none"),
  );
}

function setUpKeys() {
  moveWithArrows(byId("procedures"), "a");
  moveWithArrows(byId("source"), SOURCE_ITEMS);
  moveWithArrows(byId("selection"), PANEL_ITEMS);
  moveWithArrows(byId("matrix"), "button");
  document.addEventListener("keydown", (event) => {
    const hasModifier =
      (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    const action = {
      "/": () => byId("search").select(),
      "[": () => explorer?.stepChoice(-1),
      "]": () => explorer?.stepChoice(1),
      n: () => explorer?.source.step(1),
      p: () => explorer?.source.step(-1),
      Escape: () => explorer?.select(null),
    }[event.key];
    if (!action || hasModifier || event.target.matches("input")) return;
    event.preventDefault();
    action();
  });
}

function setUpTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = (isDark) => {
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
    fill(byId("theme"), isDark ? "Light" : "Dark").onclick = () => apply(!isDark);
  };
  system.addEventListener("change", () => apply(system.matches));
  apply(system.matches);
}

setUpTheme();
setUpNavigation();
setUpKeys();
fill(
  byId("totals"),
  `${counted(report.procedures.length, "procedure")} · ${counted(report.findings.length, "finding")}`,
);
fill(byId("coverage"), report.coverage).hidden = !report.coverage;
byId("aliasing").addEventListener("change", ({ target }) =>
  explorer.choose(explorer.answers.choices[target.value]),
);
addEventListener("hashchange", followAddress);
// Following a link to the address that is already open fires no event.
addEventListener(
  "click",
  ({ target }) => target.closest("a")?.hash === location.hash && followAddress(),
);
followAddress();
