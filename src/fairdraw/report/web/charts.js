// The two histograms.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

// `bars` are {from, to, height, title}; `ticks` are places along the same axis.
function histogram(section, [across, upward], bars, ticks, heightText, leastStep) {
  const width = innerWidth < 640 ? 330 : 500; // so that the text keeps its size
  const [left, right, top, bottom] = [62, width - 14, 10, 178];
  const tallest = Math.max(...bars.map((bar) => bar.height));
  const step = roundStep(Math.max(tallest / 4, leastStep));
  const lines = Math.max(1, Math.ceil(tallest / step));
  const x = (value) => left + ((right - left) * (value - bars[0].from)) / (bars.at(-1).to - bars[0].from);
  const y = (value) => bottom - ((bottom - top) * value) / (lines * step);
  const chart = drawn("svg", { viewBox: `0 0 ${width} 218`, role: "img", "aria-label": `${upward} by ${across.toLowerCase()}` });
  const title = { class: "axis", "text-anchor": "middle" };
  chart.append(drawn("text", { ...title, x: (left + right) / 2, y: 213 }, across));
  chart.append(drawn("text", { ...title, transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }, upward));
  for (let line = 0; line <= lines; line++) {
    const level = y(line * step);
    chart.append(drawn("line", { x1: left, x2: right, y1: level, y2: level }));
    chart.append(drawn("text", { x: left - 6, y: level + 4, "text-anchor": "end" }, heightText(line * step)));
  }
  for (const bar of bars.filter((each) => each.height > 0)) {
    const [span, height] = [x(bar.to) - x(bar.from), Math.max(bottom - y(bar.height), 0.75)];
    const box = { x: x(bar.from) + 0.06 * span, width: 0.88 * span, y: bottom - height, height };
    chart.append(drawn("rect", box, drawn("title", {}, bar.title)));
  }
  for (const tick of ticks) chart.append(drawn("text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, whole(tick)));
  const before = section.querySelector("svg");
  before ? patch(before, chart) : section.append(chart);
}

function showCommonalities() {
  views.push(drawCommonalities);
  drawCommonalities();
}

function drawCommonalities() {
  const heights = new Array(20).fill(0);
  for (const row of features) heights[Math.min(19, Math.floor(20 * Number(row.commonality)))]++;
  const bars = heights.map((height, at) => {
    const [from, to] = [at / 20, (at + 1) / 20];
    return { from, to, height, title: `${whole(height)} from ${from} to ${to}` };
  });
  histogram(find("#commonality-chart"), ["Commonality", "Number of features"], bars, [0, 0.25, 0.5, 0.75, 1], whole, 1);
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
  histogram(find("#size-chart"), ["Selected features", "Share of the solutions"], bars, ticks, percent, 0);
}
