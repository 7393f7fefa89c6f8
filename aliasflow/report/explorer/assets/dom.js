// Building blocks. Text only ever enters the page as text nodes, never as markup.

const byId = (id) => document.getElementById(id);

/** An element. `kind` is a tag with any classes, as in "span.quiet". Empty children are skipped. */
function element(kind, properties, ...children) {
  const [tag, ...classes] = kind.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(properties ?? {})) {
    if (key in made) made[key] = value;
    else made.setAttribute(key, value);
  }
  return fill(made, children);
}

function fill(parent, ...children) {
  parent.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) parent.append(child);
  return parent;
}

const quiet = (text) => element("span.quiet", null, text);
const code = (text) => element("code", null, text);
const counted = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

function addTo(map, key, item) {
  if (!map.has(key)) map.set(key, []);
  map.get(key).push(item);
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) addTo(groups, keyOf(item), item);
  return groups;
}

/** Makes the items in a container one stop for Tab, and moves among them with the arrow keys. */
function moveWithArrows(container, selector) {
  container.addEventListener("focusin", ({ target }) => {
    if (!target.matches(selector)) return;
    for (const stop of container.querySelectorAll("[tabindex='0']")) stop.tabIndex = -1;
    target.tabIndex = 0;
  });
  container.addEventListener("keydown", (event) => {
    if (!event.target.matches(selector) || event.altKey || event.ctrlKey || event.metaKey) return;
    const items = [...container.querySelectorAll(selector)];
    const at = items.indexOf(event.target);
    const next = {
      ArrowLeft: () => items[at - 1],
      ArrowRight: () => items[at + 1],
      ArrowUp: () => nearestInNextRow(event.target, items.slice(0, at).reverse()),
      ArrowDown: () => nearestInNextRow(event.target, items.slice(at + 1)),
      Home: () => items[0],
      End: () => items.at(-1),
    }[event.key];
    if (!next) return;
    event.preventDefault();
    next()?.focus();
  });
}

function nearestInNextRow(from, candidates) {
  const start = from.getBoundingClientRect();
  const level = (one, other) => one.top < other.bottom - 4 && other.top < one.bottom - 4;
  const distance = (box) => Math.abs(box.left - start.left);
  let best = null;
  for (const item of candidates) {
    const box = item.getBoundingClientRect();
    if (level(box, start)) continue;
    if (best && !level(box, best.box)) break;
    if (!best || distance(box) < distance(best.box)) best = { item, box };
  }
  return best?.item;
}

/** After items were replaced, sees that Tab can still get to one of them. */
function keepTabStop(container, selector) {
  if (container.querySelector("[tabindex='0']")) return;
  container.querySelector(selector)?.setAttribute("tabindex", "0");
}
