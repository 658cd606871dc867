// The table and the tree, in both of which features can be chosen.
const nameOf = (row) => make("span", { className: row.abstract ? "name abstract" : "name" }, row.feature);
const lookOf = (row) => `${row.state} ${row.isMine} ${row.commonality}`;

// What the model says of a row, and then what the choices have made of it.
function statuses(row) {
  const own = Object.keys(STATUSES).filter((kind) => row[kind]);
  const isNews = row.state && row.state !== "open" && !row.core && !row.dead;
  return isNews ? [row.state, ...own.filter((kind) => kind !== "rare")] : own;
}

// A spreadsheet would run a cell that starts like a formula.
function csvCell(text) {
  const safe = /^'*[-=+@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function tableCsv(rows) {
  const keys = ["feature", choices && "state", choices && "count", "commonality", isEstimate && "low", isEstimate && "high", hasTree && "tree_commonality"];
  const heads = [...keys.filter(Boolean), ...Object.keys(STATUSES)];
  const lines = rows.map((row) => heads.map((key) => csvCell(String(row[key] ?? ""))));
  return [heads, ...lines].map((cells) => `${cells.join(",")}\n`).join("");
}

function showTable() {
  const oddsCell = (row, key, className) =>
    make("td", { className, title: row[key] ?? "" }, ...(row[key] === null ? [] : [shaded("meter", row[key]), oddsText(row, key)]));
  const nameCell = (row) => make("td", { title: fullName(row) }, picker(row, nameOf(row), ...promptOf(row)));
  const draw = (row) =>
    make("tr", {}, nameCell(row), oddsCell(row, "commonality", ""), oddsCell(row, "tree_commonality", "tree-only"), make("td", {}, ...statuses(row).map(badge)));
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const ranks = {
    commonality: (row) => ((row.isCertain ?? row.core) ? 1 : logarithm(row.commonality)),
    tree_commonality: (row) => logarithm(row.tree_commonality),
    status: (row) => [row.dead, row.false_optional, row.rare, row.core, true].indexOf(true),
  };
  let order = null;
  function listed() {
    const [words, kind] = [find("#search").value.trim().toLowerCase(), find("#filter").value];
    const rows = features.filter((row) => (!kind || row[kind] || row.state === kind) && (!words || fullName(row).toLowerCase().includes(words)));
    find("#matches").textContent = `${whole(rows.length)} of ${whole(features.length)}`;
    return order ? rows.sort((a, b) => order.get(a) - order.get(b)) : rows;
  }
  const update = windowed(find("#features tbody"), listed, draw, lookOf);
  const heads = [...document.querySelectorAll("#features th")];
  for (const head of heads) {
    // The order stays until the next such click, so that a chosen row does not move away.
    head.addEventListener("click", () => {
      const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of heads) other.removeAttribute("aria-sort");
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const rank = ranks[head.dataset.key];
      const compare = rank ? (a, b) => (a > b) - (a < b) : byName;
      const keyed = features.map((row) => [rank ? rank(row) : row.feature, row]);
      order = new Map(keyed.sort(([a], [b]) => sign * compare(a, b)).map(([, row], at) => [row, at]));
      update({ toTop: true });
    });
  }
  for (const option of document.querySelectorAll(`${hasTree ? "" : "option.tree-only,"} .static option.live-only`)) option.remove();
  for (const id of ["#search", "#filter"]) find(id).addEventListener("input", () => update({ toTop: true }));
  find("#csv").addEventListener("click", () => download("commonality.csv", tableCsv(listed())));
  views.push(update);
  update();
}

const odds = (row) => make("span", { className: "odds" }, shaded(row.dead ? "swatch dead" : "swatch", row.commonality ?? 0), oddsText(row, "commonality"));
const featureLine = (row) => [picker(row, nameOf(row)), odds(row), make("span", { className: "hint kind" }, row.group), ...statuses(row).map(badge)];

// A bool symbol has one row, and a tristate has one for m and one for y.
function menuLine({ kind, name, prompt, rows }) {
  const label = nameOf({ feature: prompt ?? name ?? kind });
  const own = rows.map((at) => features[at]);
  if (!own.length) return [make("span", { className: "pick" }, label), make("span", { className: "hint kind" }, kind === "choice" ? kind : "")];
  const symbol = make("span", { className: "hint kind" }, prompt ? name : "");
  if (own.length === 1) return [picker(own[0], label), odds(own[0]), symbol, ...statuses(own[0]).map(badge)];
  const kinds = [own.some((row) => row.core) && "core", own.every((row) => row.dead) && "dead"].filter(Boolean);
  const values = own.flatMap((row) => [make("span", { className: "value" }, picker(row, row.feature.at(-1))), odds(row)]);
  return [make("span", { className: "pick" }, label), ...values, symbol, ...kinds.map(badge)];
}

function showTree() {
  const nodes = (hasMenus ? data.menus : features.filter((row) => row.group)).map((item) => ({ item, depth: 0, size: 0 }));
  if (hasMenus) find("#tree h2").textContent = find('nav a[href="#tree"]').textContent = "Menus";
  for (const node of nodes.slice(1)) node.depth = nodes[node.item.parent].depth + 1;
  for (const node of nodes.slice(1).reverse()) nodes[node.item.parent].size += node.size + 1;
  const isOpen = (node) => node.open || printing.isOn;
  function visible() {
    const found = [];
    for (let at = 0; at < nodes.length; at += isOpen(nodes[at]) ? 1 : nodes[at].size + 1) found.push(nodes[at]);
    return found;
  }
  function draw(node) {
    const { item } = node;
    const toggle = make(node.size ? "button" : "span", { className: "toggle" });
    if (node.size) {
      const ariaLabel = item.feature ?? item.prompt ?? item.name ?? item.kind;
      Object.assign(toggle, { ariaExpanded: String(isOpen(node)), ariaLabel, textContent: isOpen(node) ? "▾" : "▸" });
      toggle.addEventListener("click", () => ((node.open = !node.open), update()));
    }
    const line = make("div", { className: "node" }, toggle, ...(hasMenus ? menuLine : featureLine)(item));
    if (node.size && !isOpen(node)) line.append(make("span", { className: "hint kind" }, `${whole(node.size)} more`));
    line.style.setProperty("--depth", node.depth);
    return line;
  }
  const rowsOf = (item) => (hasMenus ? item.rows.map((at) => features[at]) : [item]);
  const update = windowed(find("#tree .rows"), visible, draw, (node) => `${isOpen(node)} ${rowsOf(node.item).map(lookOf)}`);
  function openTo(depth) {
    for (const node of nodes) node.open = node.depth < depth;
    update({ toTop: true });
  }
  find("#unfold").addEventListener("click", () => openTo(Infinity));
  find("#fold").addEventListener("click", () => openTo(1));
  views.push(update);
  openTo(nodes.length <= 100 ? Infinity : 1);
}
