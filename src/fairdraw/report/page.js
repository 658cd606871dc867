
"use strict";
const ROW = 30; // pixels, as --row in the style sheet
const PAGE = 20;
const STATUSES = { core: "core", dead: "dead", false_optional: "false-optional", rare: "rare" };
const data = JSON.parse(document.getElementById("data").textContent);
const { features, summary } = data;
const hasTree = features.some((row) => row.group === "root");
const hasMenus = data.menus?.length > 0;
const isEstimate = data.guarantee !== "exact";
const find = (selector) => document.querySelector(selector);
const whole = (number) => number.toLocaleString("en");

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
  if (power >= -3 && power < 6) return Number(text).toLocaleString("en", { maximumSignificantDigits: 3 });
  const exponent = Math.floor(power + 0.002); // 9.96 rounds up to the next power
  return `${(10 ** (power - exponent)).toFixed(1)}e${exponent}`;
}

function oddsText(row, key) {
  if (row[key] === null) return "";
  if (key === "commonality" && row.low !== row.high) {
    if (row.low === "0") return `<${brief(row.high)}`;
    if (brief(row.low) !== "1") return `${brief(row[key])} (${brief(row.low)} to ${brief(row.high)})`;
  }
  const isCertain = key === "commonality" ? row.core : row[key] === "1";
  return brief(row[key]) === "1" && !isCertain ? ">0.999" : brief(row[key]);
}

function shaded(className, odds) {
  const element = make("span", { className });
  element.style.setProperty("--share", `${(100 * Number(odds)).toFixed(1)}%`);
  return element;
}

const badge = (kind) => make("span", { className: `badge ${kind}` }, STATUSES[kind] ?? kind);
const badges = (row) => Object.keys(STATUSES).filter((kind) => row[kind]).map(badge);
const fullName = (row) => (row.prompt ? `${row.feature} ${row.prompt}` : row.feature);
const promptOf = (row) => (row.prompt ? [make("span", { className: "hint prompt" }, row.prompt)] : []);
const nameCell = (row) => make("td", { className: row.abstract ? "abstract" : "", title: fullName(row) }, row.feature, ...promptOf(row));

// Only the rows near the view exist, so that a model of any size stays quick.
function windowed(body, draw) {
  const view = body.closest(".window");
  const gap = (rows) => {
    const element = make(body.tagName === "TBODY" ? "tr" : "div", { ariaHidden: "true" });
    element.style.height = `${rows * ROW}px`;
    return rows > 0 ? [element] : [];
  };
  let items = [];
  let first = 0;
  const wanted = () => Math.max(0, 50 * Math.floor(Math.min(view.scrollTop / ROW, items.length) / 50) - 50);
  function refresh() {
    first = wanted();
    const shown = items.slice(first, first + 150);
    body.replaceChildren(...gap(first), ...shown.map(draw), ...gap(items.length - first - shown.length));
  }
  view.addEventListener("scroll", () => wanted() !== first && refresh());
  return (newItems, keepPlace) => {
    items = newItems;
    if (!keepPlace) view.scrollTop = 0;
    refresh();
  };
}

function paged(section, items, draw) {
  const body = section.querySelector(".rows");
  const more = make("button", { type: "button", className: "more" });
  function extend() {
    const count = body.children.length;
    for (const item of items.slice(count, Math.max(PAGE, 5 * count))) body.append(draw(item));
    more.textContent = `Show more (${whole(items.length - body.children.length)} left)`;
    more.hidden = body.children.length === items.length;
  }
  more.addEventListener("click", extend);
  section.append(more);
  extend();
}

function hide(id) {
  document.getElementById(id).hidden = true;
  find(`nav a[href="#${id}"]`)?.remove();
}

function showSummary() {
  const entries = [
    [hasTree ? "Valid configurations" : "Solutions", `${summary.count_low ? "≈ " : ""}${summary.count[0]}`],
    ["95% interval", summary.count_low && `${summary.count_low[0]} to ${summary.count_high[0]}`],
    ["Of the tree alone", summary.tree_count?.[0]],
    ["Over concrete features", hasTree ? summary.concrete_count?.[0] : undefined],
    [hasTree ? "Features" : "Variables", whole(hasTree ? features.filter((row) => row.group).length : summary.variables)],
    [hasTree ? "Cross-tree constraints" : "Constraints", whole(summary.constraints)],
  ];
  if (summary.count[1] !== "0") {
    entries.push(
      ["Core", whole(summary.core)],
      ["Dead", whole(summary.dead)],
      ["False-optional", hasTree ? whole(summary.false_optional) : undefined],
      ["Rare", whole(summary.rare)],
      ["Homogeneity", summary.homogeneity && brief(summary.homogeneity)],
    );
  }
  for (const [label, value] of entries.filter(([, value]) => value !== undefined))
    find("#summary dl").append(make("div", {}, make("dt", {}, label), make("dd", {}, value)));
  const digits = summary.count[1];
  if (digits && summary.count[0].includes("e"))
    find("#summary").append(make("details", {}, make("summary", {}, `All ${whole(digits.length)} digits of the count`), digits));
  find("#notes").append(...data.notes.map((note) => make("p", { className: "note" }, note)));
  find("footer").append(`Made by fairdraw ${data.version}. ${isEstimate ? `${summary.count_low ? "The" : "Some"} figures are estimates.` : "Every figure is computed from all solutions, none from samples."}`);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

// `bars` are {from, to, height, title}; `ticks` are places along the same axis.
function histogram(section, label, bars, ticks, heightText, leastStep) {
  const [left, right, top, bottom] = [48, 486, 10, 178];
  const tallest = Math.max(...bars.map((bar) => bar.height));
  const step = roundStep(Math.max(tallest / 4, leastStep));
  const lines = Math.max(1, Math.ceil(tallest / step));
  const x = (value) => left + ((right - left) * (value - bars[0].from)) / (bars.at(-1).to - bars[0].from);
  const y = (value) => bottom - ((bottom - top) * value) / (lines * step);
  const chart = drawn("svg", { viewBox: "0 0 500 200", role: "img", "aria-label": label });
  for (let line = 0; line <= lines; line++) {
    const level = y(line * step);
    chart.append(drawn("line", { x1: left, x2: right, y1: level, y2: level }));
    chart.append(drawn("text", { x: left - 6, y: level + 4, "text-anchor": "end" }, heightText(line * step)));
  }
  for (const bar of bars.filter((each) => each.height > 0)) {
    const [width, height] = [x(bar.to) - x(bar.from), Math.max(bottom - y(bar.height), 0.75)];
    const box = { x: x(bar.from) + 0.06 * width, width: 0.88 * width, y: bottom - height, height };
    chart.append(drawn("rect", box, drawn("title", {}, bar.title)));
  }
  for (const tick of ticks) chart.append(drawn("text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, whole(tick)));
  section.append(chart);
}

function showCommonalities() {
  const heights = new Array(20).fill(0);
  for (const row of features) heights[Math.min(19, Math.floor(20 * Number(row.commonality)))]++;
  const bars = heights.map((height, at) => {
    const [from, to] = [at / 20, (at + 1) / 20];
    return { from, to, height, title: `${whole(height)} from ${from} to ${to}` };
  });
  histogram(find("#commonality-chart"), "Features by commonality", bars, [0, 0.25, 0.5, 0.75, 1], whole, 1);
}

function showSizes() {
  const { smallest, largest, mean, shares } = data.sizes;
  const visible = shares.filter(([, share]) => share > 1e-6);
  const [low, high] = largest - smallest < 40 ? [smallest, largest] : [visible[0][0], visible.at(-1)[0]];
  const width = Math.ceil((high - low + 1) / 50);
  const percent = (share) => `${Number((100 * share).toPrecision(3))}%`;
  const bars = [];
  for (let size = low; size <= high; size += width) {
    const height = shares.reduce((sum, [at, share]) => sum + (at >= size && at < size + width ? share : 0), 0);
    const span = width > 1 ? `${size} to ${size + width - 1}` : size;
    bars.push({ from: size - 0.5, to: size + width - 0.5, height, title: `${percent(height)} have ${span}` });
  }
  const step = roundStep(Math.max(1, (high - low) / 7));
  const ticks = [];
  for (let tick = step * Math.ceil(low / step); tick <= high; tick += step) ticks.push(tick);
  const average = whole(Number(Number(mean).toFixed(1)));
  find("#size-chart .hint").append(`Selected features${isEstimate ? " in the samples" : ""}: from ${whole(smallest)} to ${whole(largest)}, and ${average} on average.`);
  histogram(find("#size-chart"), "Solutions by size", bars, ticks, percent, 0);
}

function showTable() {
  const oddsCell = (row, key, className) =>
    make("td", { className, title: row[key] ?? "" }, ...(row[key] === null ? [] : [shaded("meter", row[key]), oddsText(row, key)]));
  const show = windowed(find("#features tbody"), (row) =>
    make("tr", {}, nameCell(row), oddsCell(row, "commonality", ""), oddsCell(row, "tree_commonality", "tree-only"), make("td", {}, ...badges(row))),
  );
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const ranks = {
    commonality: (row) => (row.core ? 1 : logarithm(row.commonality)),
    tree_commonality: (row) => logarithm(row.tree_commonality),
    status: (row) => [row.dead, row.false_optional, row.rare, row.core, true].indexOf(true),
  };
  let sorted = features;
  function update() {
    const [words, kind] = [find("#search").value.trim().toLowerCase(), find("#filter").value];
    const rows = sorted.filter((row) => (!kind || row[kind]) && fullName(row).toLowerCase().includes(words));
    find("#matches").textContent = `${whole(rows.length)} of ${whole(features.length)}`;
    show(rows);
  }
  const heads = [...document.querySelectorAll("#features th")];
  for (const head of heads) {
    head.addEventListener("click", () => {
      const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of heads) other.removeAttribute("aria-sort");
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const rank = ranks[head.dataset.key];
      const compare = rank ? (a, b) => (a > b) - (a < b) : byName;
      const keyed = features.map((row) => [rank ? rank(row) : row.feature, row]);
      sorted = keyed.sort(([a], [b]) => sign * compare(a, b)).map(([, row]) => row);
      update();
    });
  }
  for (const id of ["#search", "#filter"]) find(id).addEventListener("input", update);
  update();
}

// A line of the tree. `share` shades its swatch, and is null where there is none.
const featureLine = (row) => ({ ...row, share: row.commonality ?? 0, facts: [oddsText(row, "commonality"), row.group] });

function menuLine({ kind, name, prompt, parent, rows }) {
  if (!rows.length) return { feature: prompt ?? name ?? kind, parent, share: null, facts: [kind === "choice" && kind] };
  const own = rows.map((at) => features[at]);
  const facts = own.map((row) => `${own.length > 1 ? `${row.feature.at(-1)} ` : ""}${oddsText(row, "commonality")}`);
  const share = own.reduce((sum, row) => sum + Number(row.commonality), 0);
  const [core, dead] = [own.some((row) => row.core), own.every((row) => row.dead)];
  return { feature: prompt ?? name, parent, share, facts: [prompt && name, ...facts], core, dead };
}

function showTree() {
  const lines = hasMenus ? data.menus.map(menuLine) : features.filter((row) => row.group).map(featureLine);
  const nodes = lines.map((row) => ({ row, depth: 0, size: 0 }));
  if (hasMenus) find("#tree h2").textContent = find('nav a[href="#tree"]').textContent = "Menus";
  for (const node of nodes.slice(1)) node.depth = nodes[node.row.parent].depth + 1;
  for (const node of nodes.slice(1).reverse()) nodes[node.row.parent].size += node.size + 1;
  const show = windowed(find("#tree .rows"), (node) => {
    const { row } = node;
    const toggle = make(node.size ? "button" : "span", { className: "toggle" });
    if (node.size) {
      Object.assign(toggle, { ariaExpanded: String(node.open), ariaLabel: row.feature, textContent: node.open ? "▾" : "▸", node });
      toggle.addEventListener("click", () => {
        node.open = !node.open;
        update(true);
        [...document.querySelectorAll("#tree button.toggle")].find((each) => each.node === node)?.focus({ preventScroll: true });
      });
    }
    const facts = [...row.facts, node.size && !node.open && `${whole(node.size)} more`];
    const line = make("div", { className: "node" }, toggle);
    if (row.share !== null) line.append(shaded(row.dead ? "swatch dead" : "swatch", row.share));
    line.append(make("span", { className: row.abstract ? "name abstract" : "name" }, row.feature));
    line.append(make("span", { className: "hint" }, facts.filter(Boolean).join(" · ")), ...badges(row));
    line.style.paddingLeft = `${22 * node.depth}px`;
    return line;
  });
  function update(keepPlace) {
    const visible = [];
    for (let at = 0; at < nodes.length; at += nodes[at].open ? 1 : nodes[at].size + 1) visible.push(nodes[at]);
    show(visible, keepPlace);
  }
  function openTo(depth) {
    for (const node of nodes) node.open = node.depth < depth;
    update();
  }
  find("#unfold").addEventListener("click", () => openTo(Infinity));
  find("#fold").addEventListener("click", () => openTo(1));
  openTo(nodes.length <= 100 ? Infinity : 1);
}

function showAnomalies() {
  const section = find("#anomalies");
  if (!data.anomalies.length) section.querySelector(".hint").textContent = hasTree ? "No feature is dead or false-optional." : "Nothing is dead.";
  const reasonItem = ({ text, place, in_tree }) =>
    make("li", { className: in_tree ? "in-tree" : "" }, in_tree ? text : make("code", {}, text), make("span", { className: "hint" }, place ?? ""));
  paged(section, data.anomalies, ({ kind, feature, reasons }) => {
    const ordered = reasons && [...reasons].sort((a, b) => a.in_tree - b.in_tree);
    const body = ordered ? make("ul", {}, ...ordered.map(reasonItem)) : make("p", { className: "hint" }, "Not explained in this report.");
    return make("details", { open: data.anomalies.length <= 5 }, make("summary", {}, badge(kind), feature ?? "The model has no solution"), body);
  });
}

function showRare() {
  const samples = `${whole(data.rare_samples)} uniform samples`;
  find("#rare .hint").append(data.rare.length ? `${samples} will more likely miss each of these than meet it.` : `None: ${samples} will more likely meet each feature than miss it.`);
  find("#rare .window").hidden = !data.rare.length;
  windowed(find("#rare tbody"), (row) => make("tr", {}, nameCell(row), make("td", {}, oddsText(row, "commonality")), make("td", {}, `${row.low === "0" ? ">" : ""}${brief(row.samples)}`)))(data.rare);
}

function showAtomicSets() {
  const sets = [...data.atomic_sets].sort((a, b) => b.length - a.length);
  paged(find("#atomic"), sets, (names) => {
    const title = names.slice(0, 3).join(", ");
    if (names.length <= 3) return make("div", { className: "set" }, title);
    return make("details", {}, make("summary", {}, `${title} and ${whole(names.length - 3)} more`), make("p", {}, names.join(", ")));
  });
}

find("#theme").addEventListener("click", () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
});
document.body.classList.toggle("no-tree", !hasTree);
document.body.classList.toggle("estimated", isEstimate);
if (!hasTree) find('#filter [value="false_optional"]').remove();
const hasRows = summary.count[1] !== "0" && features.length > 0;
showSummary();
showAnomalies();
for (const [id, isWanted, show] of [
  ["commonality-chart", hasRows, showCommonalities],
  ["size-chart", data.sizes, showSizes],
  ["features", hasRows, showTable],
  ["tree", hasTree || hasMenus, showTree],
  ["rare", hasRows, showRare],
  ["atomic", data.atomic_sets.length, showAtomicSets],
]) {
  if (isWanted) show();
  else hide(id);
}
