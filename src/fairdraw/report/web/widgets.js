// The data, and the small parts that every section is made of.
const PAGE = 8;
const STATUSES = { core: "core", dead: "dead", false_optional: "false-optional", rare: "rare" };
const data = JSON.parse(document.getElementById("data").textContent);
const { features, summary } = data;
const hasTree = features.some((row) => row.group === "root");
const hasMenus = data.menus?.length > 0;
const isEstimate = data.guarantee !== "exact";
const find = (selector) => document.querySelector(selector);
const whole = new Intl.NumberFormat("en").format;
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 }).format;
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

// Strings become text nodes, so no name is ever read as markup.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function drawn(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// Odds arrive as text, since they can lie far below the smallest float.
function logarithm(text) {
  const [digits, exponent = 0] = String(text ?? 0).split("e");
  return Math.log10(digits) + Number(exponent);
}

function brief(text) {
  const power = logarithm(text);
  if (power === -Infinity) return "0";
  if (power >= -3 && power < 6) return threeDigits(Number(text));
  const exponent = Math.floor(power + 0.002); // 9.96 rounds up to the next power
  return `${(10 ** (power - exponent)).toFixed(1)}e${exponent}`;
}

function oddsText(row, key) {
  if (row[key] === null) return "";
  if (key === "commonality" && row.low !== row.high) {
    if (row.low === "0") return `<${brief(row.high)}`;
    if (brief(row.low) !== "1") return `${brief(row[key])} (${brief(row.low)} to ${brief(row.high)})`;
  }
  const isCertain = key === "commonality" ? (row.isCertain ?? row.core) : row[key] === "1";
  return brief(row[key]) === "1" && !isCertain ? ">0.999" : brief(row[key]);
}

function shaded(className, odds) {
  const element = make("span", { className });
  element.style.setProperty("--share", `${(100 * Number(odds)).toFixed(1)}%`);
  return element;
}

const badge = (kind) => make("span", { className: `badge ${kind}` }, STATUSES[kind] ?? kind);
const fullName = (row) => (row.prompt ? `${row.feature} ${row.prompt}` : row.feature);
const promptOf = (row) => (row.prompt ? [make("span", { className: "hint prompt" }, row.prompt)] : []);

// Paper cannot scroll or unfold, so each list is drawn whole while it is being printed.
const printing = { isOn: false, listeners: [], opened: [] };
function setPrinting(isOn) {
  if (printing.isOn === isOn) return;
  printing.isOn = isOn;
  for (const listener of printing.listeners) listener();
  if (isOn) printing.opened = [...document.querySelectorAll("details:not([open])")];
  for (const details of printing.opened) details.open = isOn;
}
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(matches));

// Makes `old` look like `fresh`. What stays the same keeps its focus, and needs no new layout.
function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.isEqualNode(fresh)) return;
  if (old instanceof Text) return void (old.data = fresh.data);
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    else if (old.getAttribute(name) !== fresh.getAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
  }
  const [olds, children] = [[...old.childNodes], [...fresh.childNodes]];
  children.forEach((child, at) => (olds[at] ? patch(olds[at], child) : old.append(child)));
  for (const child of olds.slice(children.length)) child.remove();
}

// Only the rows near the view exist, so that a model of any size stays quick.
// `itemsNow` lists them all, and `lookOf` changes whenever an item's row does. The result draws them again.
function windowed(body, itemsNow, draw, lookOf = () => "") {
  const view = body.closest(".window");
  let [items, first, height] = [[], 0, 0];
  const drawnRows = new Map(); // by item
  const [above, below] = [0, 1].map(() => make(body.tagName === "TBODY" ? "tr" : "div", { ariaHidden: "true", className: "gap" }));
  body.append(above, below);
  let top = 0; // kept here, since asking the view for it would lay the page out
  const wanted = () => Math.max(0, 5 * Math.floor(Math.min(top / height, items.length) / 5) - 5);
  function refresh() {
    first = printing.isOn ? 0 : wanted();
    const shown = printing.isOn ? items : items.slice(first, first + 30);
    const kept = new Set(shown);
    for (const [item, { element }] of drawnRows) if (!kept.has(item)) element.remove(), drawnRows.delete(item);
    let last = above;
    for (const item of shown) {
      const [look, before] = [lookOf(item), drawnRows.get(item)];
      const element = before?.element ?? draw(item);
      if (before && before.look !== look) patch(element, draw(item));
      drawnRows.set(item, { element, look });
      if (last.nextSibling !== element) last.after(element);
      last = element;
    }
    above.style.height = `${first * height}px`;
    below.style.height = `${(items.length - first - shown.length) * height}px`;
  }
  function update({ toTop } = {}) {
    items = itemsNow();
    if (toTop) view.scrollTop = top = 0;
    refresh();
  }
  function measure() {
    const before = height;
    height = parseFloat(getComputedStyle(view).getPropertyValue("--row"));
    if (before && height !== before) refresh();
  }
  view.addEventListener("scroll", () => ((top = view.scrollTop), !printing.isOn && wanted() !== first && refresh()));
  addEventListener("resize", measure);
  printing.listeners.push(update);
  measure();
  return update;
}

function paged(section, items, draw) {
  const body = section.querySelector(".rows");
  const more = make("button", { type: "button", className: "more" });
  let wanted = PAGE;
  function refresh() {
    const count = Math.min(printing.isOn ? Infinity : wanted, items.length);
    while (body.children.length > count) body.lastChild.remove();
    for (const item of items.slice(body.children.length, count)) body.append(draw(item));
    more.textContent = `Show more (${whole(items.length - count)} left)`;
    more.hidden = count === items.length;
  }
  more.addEventListener("click", () => ((wanted *= 5), refresh()));
  printing.listeners.push(refresh);
  section.append(more);
  refresh();
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function hide(id) {
  document.getElementById(id).hidden = true;
  find(`nav a[href="#${id}"]`)?.remove();
}
