// The user's choices, and what follows from them. A row is a feature, or a value of a variable.
class Choices {
  constructor(live, rows) {
    this.circuit = new Circuit(live.circuit);
    this.made = new Map(); // by literal, in the order of the clicks: true if chosen, false if excluded
    this.rows = rows;
    this.fixed = live.fixed;
    let digit = 0;
    this.variables = live.variables.map((each) => {
      const variable = typeof each === "string" ? { name: each, isBoolean: true, values: ["false", "true"] } : each;
      variable.digit = digit;
      digit += variable.bits || 1;
      return variable;
    });
    rows.forEach((row, at) => Object.assign(row, { literal: live.literals[at], own: { ...row } }));
    this.names = new Map(rows.toReversed().map((row) => [row.literal, row.feature]));
    this.update();
    this.unchosen = this.counts;
  }

  weigh(choices) {
    const { owners, firsts } = this.circuit;
    const isBanned = new Uint8Array(owners.length);
    for (const [literal, isChosen] of choices)
      for (let other = firsts[owners[literal]]; other < firsts[owners[literal] + 1]; other++)
        if ((other === literal) !== isChosen) isBanned[other] = 1;
    return this.circuit.weigh(isBanned);
  }

  // Gives each row its count, its commonality and its state.
  update() {
    this.weights = this.weigh(this.made);
    this.counts = this.circuit.counts(this.weights);
    const total = (this.total = this.weights.total);
    const over = ratioWriter(total);
    for (const row of this.rows) {
      row.count = this.counts[row.literal];
      row.commonality = this.made.size ? over(row.count) : row.own.commonality;
      row.isMine = this.made.has(row.literal);
      row.isCertain = row.count === total;
      row.state = row.count === 0n ? "excluded" : !row.isCertain ? "open" : row.isMine ? "chosen" : "forced";
    }
  }

  // Open, chosen, excluded, and open again. It skips a step that would leave no product.
  // False if the row is settled by other choices or by the model.
  cycle({ literal, state }) {
    const before = this.made.get(literal);
    if (before === undefined && state !== "open") return false;
    this.made.delete(literal);
    if (before === undefined) this.made.set(literal, true);
    else if (before && this.weigh([...this.made, [literal, false]]).total) this.made.set(literal, false);
    this.update();
    return true;
  }

  undo(literals) {
    for (const literal of literals) this.made.delete(literal);
    this.update();
  }

  // A minimal set of the choices that force or exclude a row.
  causes({ literal, isCertain }) {
    let needed = [...this.made];
    for (const choice of [...needed]) {
      const rest = needed.filter((other) => other !== choice);
      if (!this.weigh([...rest, [literal, !isCertain]]).total) needed = rest;
    }
    return needed;
  }

  // As JSON for --given, with the values that the report itself was given.
  saved() {
    const { owners, firsts } = this.circuit;
    const touched = new Set([...this.made.keys()].map((literal) => owners[literal]));
    const members = this.variables.flatMap((variable, position) => {
      if (variable.bits || !(touched.has(variable.digit) || this.fixed.includes(position))) return [];
      const first = firsts[variable.digit];
      const indices = Array.from({ length: firsts[variable.digit + 1] - first }, (_, index) => index);
      const chosen = indices.filter((index) => this.made.get(first + index));
      const left = indices.filter((index) => this.unchosen[first + index] && !this.made.has(first + index));
      const texts = (chosen.length ? chosen : left).map((index) => valueJson(variable, index));
      return [[variable.name, texts.length === 1 ? texts[0] : `[${texts.join(", ")}]`]];
    });
    return objectJson(members);
  }

  // For each variable, its name and its value as JSON.
  randomProduct() {
    const digits = this.circuit.draw(this.weights);
    return this.variables.map((variable) => {
      const own = digits.slice(variable.digit, variable.digit + (variable.bits || 1));
      const index = own.reduceRight((higher, digit) => 2n * higher + BigInt(digit), 0n);
      return { name: variable.name, isBoolean: variable.isBoolean, json: valueJson(variable, index) };
    });
  }
}

const valueJson = (variable, index) => variable.values?.[index] ?? String(BigInt(variable.low) + BigInt(index));
const objectJson = (members) => `{${members.map(([name, json]) => `\n  ${JSON.stringify(name)}: ${json}`).join(",")}\n}\n`;

// A function that writes count / total as a decimal, even far below the smallest float.
function ratioWriter(total) {
  const length = (number) => 4 * number.toString(16).length;
  const bits = length(total);
  const shift = BigInt(Math.max(0, bits - 1000));
  const scale = Number(total >> shift);
  return (count) => {
    const top = Number(count >> shift);
    if (!count || !shift || top > 2 ** 64) return String(top / scale);
    const own = Math.max(0, length(count) - 1000);
    const power = Math.log10(Number(count >> BigInt(own))) - Math.log10(scale) + (own - Number(shift)) * Math.log10(2);
    return `${(10 ** (power - Math.floor(power))).toFixed(9)}e${Math.floor(power)}`;
  };
}
