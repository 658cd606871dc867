// The circuit, evaluated in whole numbers, so that every answer is exact.
// A node is the OR of its branches, and a branch is the AND of its literals and its child nodes.
// Children come before their parents. A variable has one literal for each value, side by side.
class Circuit {
  // `packed` is as report/live.py writes it.
  constructor(packed) {
    const bytes = atob(packed);
    let at = 0;
    function number() {
      let [value, scale, byte] = [0, 1, 128];
      for (; byte > 127; scale *= 128) value += ((byte = bytes.charCodeAt(at++)) & 127) * scale;
      return value % 2 ? -(value + 1) / 2 : value / 2;
    }
    function list() {
      const items = new Int32Array(number());
      for (let index = 0, last = 0; index < items.length; index++) items[index] = last += number();
      return items;
    }
    for (const name of ["sizes", "branchStarts", "literalStarts", "childStarts", "literals", "children"]) this[name] = list();
    this.root = this.branchStarts.length - 2;
    this.firsts = [0]; // by variable
    for (const size of this.sizes) this.firsts.push(this.firsts.at(-1) + size);
    this.owners = new Int32Array(this.firsts.at(-1)); // by literal
    this.sizes.forEach((_, variable) => this.owners.fill(variable, this.firsts[variable], this.firsts[variable + 1]));
  }

  // How many solutions each node and each branch has without the literals marked in `isBanned`.
  weigh(isBanned) {
    const { branchStarts, literalStarts, childStarts, literals, children } = this;
    const nodes = new Array(this.root + 1);
    const branches = new Array(literalStarts.length - 1);
    for (let node = 0; node <= this.root; node++) {
      let sum = 0n;
      for (let branch = branchStarts[node]; branch < branchStarts[node + 1]; branch++) {
        let isAllowed = true;
        for (let at = literalStarts[branch]; isAllowed && at < literalStarts[branch + 1]; at++) isAllowed = !isBanned[literals[at]];
        let product = isAllowed ? 1n : 0n;
        for (let at = childStarts[branch]; isAllowed && at < childStarts[branch + 1]; at++) product *= nodes[children[at]];
        sum += branches[branch] = product;
      }
      nodes[node] = sum;
    }
    return { nodes, branches, total: nodes[this.root] };
  }

  // For each literal, how many solutions have it. Those that pass through a node divide among its
  // branches by weight. A variable's first value takes what the others leave, which spares most sums.
  counts({ nodes, branches, total }) {
    const { branchStarts, literalStarts, childStarts, literals, children, firsts, owners } = this;
    const flows = new Array(this.root + 1).fill(0n);
    const counts = new Array(owners.length).fill(0n);
    flows[this.root] = total;
    for (let node = this.root; node >= 0; node--) {
      if (!flows[node]) continue;
      const contexts = flows[node] / nodes[node];
      for (let branch = branchStarts[node]; branch < branchStarts[node + 1]; branch++) {
        if (!branches[branch]) continue;
        const share = contexts * branches[branch];
        for (let at = childStarts[branch]; at < childStarts[branch + 1]; at++) flows[children[at]] += share;
        for (let at = literalStarts[branch]; at < literalStarts[branch + 1]; at++)
          if (literals[at] !== firsts[owners[literals[at]]]) counts[literals[at]] += share;
      }
    }
    this.sizes.forEach((size, variable) => {
      const first = firsts[variable];
      counts[first] = total;
      for (let value = 1; value < size; value++) counts[first] -= counts[first + value];
    });
    return counts;
  }

  // A value index for each variable. Every solution has the same chance.
  draw({ nodes, branches }) {
    const values = new Array(this.sizes.length);
    for (const pending = [this.root]; pending.length; ) {
      const node = pending.pop();
      let branch = this.branchStarts[node];
      for (let rest = randomBelow(nodes[node]); rest >= branches[branch]; branch++) rest -= branches[branch];
      for (const literal of this.literals.subarray(this.literalStarts[branch], this.literalStarts[branch + 1]))
        values[this.owners[literal]] = literal - this.firsts[this.owners[literal]];
      for (const child of this.children.subarray(this.childStarts[branch], this.childStarts[branch + 1])) pending.push(child);
    }
    return values;
  }
}

// By rejection, so that there is no bias.
function randomBelow(limit) {
  const bits = (limit - 1n).toString(2).length;
  for (;;) {
    let number = 0n;
    for (let have = 0; have < bits; have += 64) number = (number << 64n) | crypto.getRandomValues(new BigUint64Array(1))[0];
    if ((number = BigInt.asUintN(bits, number)) < limit) return number;
  }
}
