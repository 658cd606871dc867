// The panel that sums up the choices, and the buttons that make them.
const MARKS = { chosen: "✓", forced: "✓", excluded: "✕", open: "" };
const MOST_SHOWN_CHOICES = 12;
const choices = data.live && new Choices(data.live, features);
const views = []; // functions that draw again whatever follows the choices

function countText(count) {
  const digits = String(count);
  if (digits.length <= 12) return whole(count);
  const [mantissa, exponent] = Number(digits.slice(0, 15)).toExponential(2).split("e+");
  return `${Number(mantissa)}e${Number(exponent) + digits.length - Math.min(digits.length, 15)}`;
}

const choiceText = ([literal, isChosen]) => `${isChosen ? "" : "not "}${choices.names.get(literal)}`;

function showChoices(message = "") {
  find("#left").replaceChildren(make("b", { title: String(choices.total) }, countText(choices.total)), choices.total === 1n ? " product" : " products");
  const tally = { chosen: 0, forced: 0, excluded: 0, open: 0 };
  for (const row of features) tally[row.state]++;
  for (const state in tally) find(`#tally .${state} b`).textContent = whole(tally[state]);
  const made = [...choices.made];
  const chips = made.slice(-MOST_SHOWN_CHOICES).map((choice) => {
    const chip = make("button", { type: "button", className: "chip", title: "Undo this choice" }, choiceText(choice));
    chip.addEventListener("click", () => (choices.undo([choice[0]]), showChoices()));
    return chip;
  });
  find("#made").replaceChildren(...(made.length > chips.length ? [`${whole(made.length - chips.length)} earlier, and `] : []), ...chips);
  find("#message").textContent = message;
  find("#clear").disabled = !made.length;
  find("#product .hint").textContent = "It was drawn before your last change.";
  document.body.classList.toggle("has-choices", made.length > 0);
  for (const view of views) view();
}

function clicked(row) {
  if (choices.cycle(row)) return showChoices();
  const causes = choices.causes(row).map(choiceText);
  const by = causes.length ? `by your choice${causes.length > 1 ? "s" : ""}: ${causes.join(", ")}` : "whatever you choose";
  find("#message").textContent = `${row.feature} is ${row.state} ${by}.`;
}

// `content` as a button that chooses or excludes the row, if the page can do that.
function picker(row, ...content) {
  if (!choices) return make("span", { className: "pick" }, ...content);
  const mark = make("span", { className: "mark", ariaHidden: "true" });
  mark.dataset.mark = MARKS[row.state];
  const className = `pick ${row.state}${row.isMine ? " mine" : ""}`;
  const button = make("button", { type: "button", className, ariaLabel: `${row.feature}: ${row.state}` }, mark, ...content);
  button.addEventListener("click", () => clicked(row));
  return button;
}

function showProduct() {
  const product = choices.randomProduct();
  const valueText = (json) => (json.startsWith('"') ? JSON.parse(json) : json);
  const labels = product.flatMap(({ name, isBoolean, json }) => (!isBoolean ? [`${name}=${valueText(json)}`] : json === "true" ? [name] : []));
  find("#product p").textContent = labels.join(", ") || "No feature is selected.";
  find("#save-product").onclick = () => download("product.json", objectJson(product.map(({ name, json }) => [name, json])));
  find("#product .hint").textContent = "All that are left had the same chance.";
  find("#product").hidden = false;
  find("#product").scrollIntoView({ block: "nearest" });
}

function showPanel() {
  find("#draw").addEventListener("click", showProduct);
  find("#save").addEventListener("click", () => download("choices.json", choices.saved()));
  find("#clear").addEventListener("click", () => (choices.undo([...choices.made.keys()]), showChoices()));
  showChoices();
}
