// Puts the page together.
find("#theme").addEventListener("click", () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
});
// In a notebook's frame, following such a link would load the notebook itself.
for (const link of document.querySelectorAll("nav a"))
  link.addEventListener("click", (event) => (event.preventDefault(), find(link.getAttribute("href")).scrollIntoView()));

document.body.classList.toggle("no-tree", !hasTree);
document.body.classList.toggle("estimated", isEstimate);
document.body.classList.toggle("static", !choices);
const hasRows = summary.count[1] !== "0" && features.length > 0;
showSummary();
showAnomalies();
for (const [id, isWanted, show] of [
  ["commonality-chart", hasRows, showCommonalities],
  ["size-chart", data.sizes, showSizes],
  ["features", hasRows, showTable],
  ["tree", hasTree || hasMenus, showTree],
  ["panel", choices, showPanel],
  ["rare", hasRows, showRare],
  ["atomic", data.atomic_sets.length, showAtomicSets],
]) {
  if (isWanted) show();
  else hide(id);
}
