// What holds of the model itself, whatever the user chooses.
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
      ["Redundant constraints", hasMenus ? undefined : whole(summary.redundant)],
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

function reasonList(reasons) {
  if (!reasons) return make("p", { className: "hint" }, "Not explained in this report.");
  if (!reasons.length) return make("p", { className: "hint" }, "This holds whatever the other constraints say.");
  const item = ({ text, place, in_tree }) =>
    make("li", { className: in_tree ? "in-tree" : "" }, in_tree ? text : make("code", {}, text), make("span", { className: "hint" }, place ?? ""));
  return make("ul", {}, ...reasons.toSorted((a, b) => b.is_choice - a.is_choice || a.in_tree - b.in_tree).map(item));
}

function deadFinding({ features: names, reasons }) {
  const title = names.length > 3 ? `${names.slice(0, 3).join(", ")} and ${whole(names.length - 3)} more` : names.join(", ");
  const lead = names.length > 1 ? `They have one cause. For ${names[0]}, that is:` : "Because of:";
  return { kind: "dead", title: [title], lead, reasons, all: names.length > 3 && names.join(", ") };
}

function otherFinding({ kind, feature, constraint, reasons }) {
  if (kind !== "redundant") return { kind, title: [feature ?? "The model has no solution"], lead: "Because of:", reasons };
  const title = [make("code", {}, constraint.text), make("span", { className: "hint" }, constraint.place ?? "")];
  return { kind, title, lead: "Implied by:", reasons };
}

function showAnomalies() {
  const section = find("#anomalies");
  const findings = [...data.dead_groups.map(deadFinding), ...data.anomalies.map(otherFinding)];
  if (data.conflict) findings.push({ kind: "conflict", title: ["The choices leave no solution"], lead: "Because of:", reasons: data.conflict.length ? data.conflict : null });
  const kinds = [[summary.dead, "dead feature"], [summary.false_optional, "false-optional feature"], [summary.redundant, "redundant constraint"]];
  const found = new Intl.ListFormat("en").format(kinds.filter(([number]) => number).map((kind) => counted(...kind)));
  const none = `Nothing is ${hasTree ? "dead, false-optional or redundant" : hasMenus ? "dead" : "dead or redundant"}.`;
  section.querySelector(".hint").textContent = found ? `${found}. Each comes with a minimal set of constraints that causes it.` : findings.length ? "" : none;
  paged(section, findings, ({ kind, title, lead, reasons, all }) => {
    const body = [all && make("p", {}, all), reasons?.length && make("p", { className: "hint" }, lead), reasonList(reasons)];
    return make("details", { open: findings.length <= 4 }, make("summary", {}, badge(kind), ...title), ...body.filter(Boolean));
  });
}

function showRare() {
  const samples = `${whole(data.rare_samples)} uniform samples`;
  find("#rare .hint").append(data.rare.length ? `${samples} will more likely miss each of these than meet it.` : `None: ${samples} will more likely meet each feature than miss it.`);
  find("#rare .window").hidden = !data.rare.length;
  const cells = (row) => [row.feature, oddsText(row, "commonality"), `${row.low === "0" ? ">" : ""}${brief(row.samples)}`];
  windowed(find("#rare tbody"), () => data.rare, (row) => make("tr", {}, ...cells(row).map((text) => make("td", { title: text }, text))))();
}

function showAtomicSets() {
  const sets = [...data.atomic_sets].sort((a, b) => b.length - a.length);
  paged(find("#atomic"), sets, (names) => {
    const title = names.slice(0, 3).join(", ");
    if (names.length <= 3) return make("div", { className: "set" }, title);
    return make("details", {}, make("summary", {}, `${title} and ${whole(names.length - 3)} more`), make("p", {}, names.join(", ")));
  });
}
