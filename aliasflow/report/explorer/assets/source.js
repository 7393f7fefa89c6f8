// The source of one procedure, and the marks on it.

const SOURCE_ITEMS = "button";
const MOST_TAGS = 4;

class SourceView {
  /** `select` is told of a click: {fact, roles} for a variable, or {statements}. */
  constructor(answers, select) {
    this.answers = answers;
    this.select = select;
    this.rows = new Map();
    this.tokens = new Map();
    this.decorated = new Set();
    const real = [...answers.statements.keys()].filter((statement) => statement > ON_RETURN);
    this.statementsAt = groupBy(real, (statement) => String(answers.placeOf(statement)));
    this.findingsAt = groupBy(findingsIn.get(answers.name) ?? [], ({ place }) => String(place));
    const byFile = [...groupBy(answers.stretches, ({ place }) => place[0])];
    const parts = byFile.map(([file, stretches]) => this.file(file, stretches, byFile.length > 1));
    this.root = element("div", null, parts, this.returnRow());
  }

  file(file, stretches, isOneOfSeveral) {
    const { name, lines, comments } = report.files[file];
    if (!lines.length) return element("div.file-name", null, `${name} could not be read`);
    const mentions = stretches.flatMap((stretch) => stretch.mentions);
    const spans = groupBy([...mentions, ...comments], ([line]) => line);
    const rows = (first, last, kind) =>
      Array.from({ length: last - first + 1 }, (_, offset) => {
        const line = first + offset;
        return this.row([file, line], spans.get(line) ?? [], kind);
      });
    const parts = [isOneOfSeveral && element("div.file-name", null, name)];
    let next = 1;
    for (const { place, last } of stretches) {
      const [first, end] = [Math.max(place[1], next), Math.min(last, lines.length)];
      parts.push(this.gap(next, first - 1, rows), rows(first, end, ""));
      next = Math.max(next, end + 1);
    }
    return [parts, this.gap(next, lines.length, rows)];
  }

  /** Lines that are not the procedure's: folded, unless they are few. */
  gap(first, last, rows) {
    if (last - first < 3) return rows(first, last, "outside");
    const onclick = () => {
      const opened = element("div", { tabIndex: -1 }, rows(first, last, "outside"));
      button.replaceWith(opened);
      opened.focus({ preventScroll: true });
      keepTabStop(this.root, SOURCE_ITEMS);
    };
    const label = `⋯ show lines ${first} to ${last}`;
    const button = element("button.gap", { tabIndex: -1, onclick }, label);
    return button;
  }

  row(place, spans, kind) {
    const text = lineText(place);
    const pieces = [];
    let at = 0;
    for (const [, start, end, ...mention] of spans.sort((one, other) => one[1] - other[1])) {
      if (start < at) continue;
      const word = text.slice(start, end);
      const piece = mention.length
        ? this.token(word, ...mention)
        : element("span.comment", null, word);
      pieces.push(text.slice(at, start), piece);
      at = end;
    }
    const statements = this.statementsAt.get(String(place));
    const isDead = statements?.every((statement) => !this.answers.isReachable(statement));
    const row = this.frame(String(place), String(place[1]), statements, [
      ...pieces,
      text.slice(at),
    ]);
    if (kind) row.classList.add(kind);
    if (isDead)
      Object.assign(row, { title: "Control never gets here" }).classList.add("unreachable");
    return [row, (this.findingsAt.get(String(place)) ?? []).map(remark)];
  }

  frame(key, number, statements, pieces) {
    const onclick = () => this.select({ statements });
    const properties = { tabIndex: -1, onclick, "aria-label": `Line ${number}` };
    const row = element(
      "div.line",
      { "data-line": number },
      statements
        ? element("button.number", properties, number)
        : element("span.number", null, number),
      element("span.sign"),
      element("span.text", null, pieces),
      element("span.tags"),
    );
    this.rows.set(key, row);
    return row;
  }

  /** A last row stands for the caller, who may read whatever outlives the call. */
  returnRow() {
    const { answers } = this;
    const returned = answers.usesIn.get(ON_RETURN);
    if (!returned) return null;
    const own = returned.filter(([, variable]) =>
      /formal|result/.test(answers.variables[variable][1]),
    );
    const tokens = own.map(([, variable]) => [
      " ",
      this.token(answers.nameOf(variable), ON_RETURN, variable, USES),
    ]);
    const row = this.frame(
      "return",
      "end",
      [ON_RETURN],
      [element("span.comment", null, "on return"), tokens],
    );
    row.classList.add("end");
    return row;
  }

  token(word, statement, variable, roles) {
    const fact = [statement, variable];
    const onclick = () => this.select(variable < 0 ? { statements: [statement] } : { fact, roles });
    const token = element(
      `button.token.${variable < 0 ? "callee" : ""}`,
      { tabIndex: -1, onclick },
      word,
    );
    addTo(this.tokens, keyOf(fact), { token, roles });
    return token;
  }

  rowOf(statement) {
    return this.rows.get(
      statement === ON_RETURN ? "return" : String(this.answers.placeOf(statement)),
    );
  }

  /** Shows a selection and its links, or with none selected, the uses that the aliasing changes. */
  mark(selection, links, changed) {
    this.clear();
    if (selection?.fact) {
      this.markFact(selection.fact, selection.roles, ["selected"], "");
      for (const [kind, role, sign] of [
        ["definition", DEFINES, "def"],
        ["use", USES, "use"],
      ]) {
        for (const { fact, change } of links[kind]?.links ?? []) {
          this.markFact(fact, role, [kind, change], SIGNS[change] + sign);
        }
      }
    }
    for (const statement of selection?.statements ?? [])
      this.decorate(this.rowOf(statement), "visited");
    for (const fact of changed) this.markFact(fact, USES, ["changed"], "≠", !selection?.fact);
    for (const first of [".token", SOURCE_ITEMS]) keepTabStop(this.root, first);
  }

  markFact(fact, roles, classes, sign, mayAddTag = true) {
    const spelt = (this.tokens.get(keyOf(fact)) ?? []).filter(
      (found) => !roles || found.roles & roles,
    );
    const marks = spelt.length
      ? spelt.map(({ token }) => token)
      : [mayAddTag && this.tag(fact, roles)];
    for (const mark of marks.filter(Boolean)) {
      this.decorate(mark, ...classes);
      if (classes[0] === "selected") mark.setAttribute("aria-current", "true");
      const row = this.decorate(mark.closest(".line"), classes[0] !== "changed" && "marked");
      const gutter = row.querySelector(".sign");
      // A line has room for one sign, and a change matters most.
      if (
        sign &&
        (!gutter.textContent || (classes[1] && gutter.textContent.length < sign.length))
      ) {
        this.decorate(gutter, ...classes).textContent = sign;
      }
    }
  }

  /** Names, at the end of its line, a variable that a statement does not spell. */
  tag(fact, roles) {
    const [statement, variable] = fact;
    const tags = this.rowOf(statement)?.querySelector(".tags");
    if (!tags) return null;
    const key = `${keyOf(fact)} ${roles}`;
    const made = [...tags.children].find((tag) => tag.dataset.key === key);
    if (made || tags.children.length > MOST_TAGS) return made;
    const isLast = tags.children.length === MOST_TAGS;
    const onclick = () => this.select(isLast ? { statements: [statement] } : { fact, roles });
    const callees = this.answers.calleesOf(statement).join(", ");
    const how = statement === ON_ENTRY ? " on entry" : callees && ` in ${callees}`;
    const label = isLast ? "more…" : [this.answers.nameOf(variable), element("span", null, how)];
    return this.decorate(tags).appendChild(
      element("button.tag", { tabIndex: -1, onclick, "data-key": key }, label),
    );
  }

  decorate(target, ...classes) {
    if (!target) return null;
    target.classList.add(...classes.filter(Boolean));
    this.decorated.add(target);
    return target;
  }

  clear() {
    for (const target of this.decorated) {
      target.classList.remove(
        "selected",
        "definition",
        "use",
        "gained",
        "lost",
        "changed",
        "marked",
        "visited",
      );
      target.removeAttribute("aria-current");
      if (target.matches(".sign, .tags")) target.replaceChildren();
    }
    this.decorated.clear();
  }

  /** Scrolls a row into view, and gives the keyboard to its mark. */
  reveal(row) {
    if (!row) return;
    for (const visited of this.root.querySelectorAll(".visited"))
      visited.classList.remove("visited");
    this.decorate(row, "visited").scrollIntoView({ block: "center" });
    const marks = [
      "button.gained",
      "button.definition, button.use",
      "button.changed",
      ".token",
      "button",
    ];
    marks
      .map((selector) => row.querySelector(selector))
      .find(Boolean)
      ?.focus();
  }

  /** Moves the keyboard to the next mark or the previous one. */
  step(direction) {
    const selector = this.root.querySelector("[aria-current]")
      ? ".definition, .use, .selected"
      : ".changed";
    const marks = [...this.root.querySelectorAll(`button:is(${selector})`)];
    if (direction < 0) marks.reverse();
    const from = this.root.contains(document.activeElement) ? document.activeElement : null;
    const onward =
      direction < 0 ? Node.DOCUMENT_POSITION_PRECEDING : Node.DOCUMENT_POSITION_FOLLOWING;
    (marks.find((mark) => from?.compareDocumentPosition(mark) & onward) ?? marks[0])?.focus();
  }
}

function remark({ severity, message, rule }) {
  return element(
    `p.remark.${severity}`,
    null,
    severityLabel(severity),
    ` ${message} `,
    quiet(rule),
  );
}
