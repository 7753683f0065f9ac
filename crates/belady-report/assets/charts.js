"use strict";

const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3]];
const COLOUR_COUNT = 7;
const SNAP_PIXELS = 14;

/** A canvas cannot read CSS variables, so each is resolved through an element. */
function colour(variable) {
  const probe = document.body.appendChild(element("i", { style: `color: var(${variable})` }));
  const resolved = getComputedStyle(probe).color;
  probe.remove();
  return resolved;
}

const count = (number) => number.toLocaleString("en-US");
const percent = (share) => `${(share * 100).toFixed(share > 0 && share < 0.001 ? 4 : 2)}%`;

function short(number, base = 1000, units = ["", "k", "M", "G", "T", "P", "E"]) {
  const power = number < 1 ? 0 : Math.floor(Math.log(number) / Math.log(base) + 1e-9);
  return `${Number((number / base ** power).toPrecision(3))}${units[power]}`;
}

function swatch(line) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("class", "swatch");
  path.setAttribute("d", "M0 4H22");
  Object.assign(path.style, { stroke: `var(${line.colour})`, strokeDasharray: line.dashes.join(" ") });
  svg.append(path);
  return svg;
}

function checkbox(className, checked, onChange, ...label) {
  const input = element("input", { type: "checkbox", checked, onchange: () => onChange(input.checked) });
  return element("label", { className }, input, ...label);
}

function axis(label, values, extra = {}) {
  const rule = { stroke: () => colour("--rule"), width: 1 };
  const font = "12px system-ui, sans-serif";
  return { label, values, font, labelFont: font, stroke: () => colour("--muted"), grid: rule, ticks: rule, ...extra };
}

/** Lines of miss ratios over `xs`, with a switch for each line and their values on hover. */
function draw(figure, { xs, lines, xScale, xAxis, height, bands = [], title, detail, snapTo = [] }) {
  const switches = element("div", { className: "switches" });
  const tooltip = element("div", { className: "tooltip", hidden: true });
  const snap = (plot, _series, nearest) => {
    const distance = (index) => Math.abs(plot.valToPos(xs[index], "x") - plot.cursor.left);
    return snapTo.filter((index) => distance(index) <= SNAP_PIXELS).sort((a, b) => distance(a) - distance(b))[0] ?? nearest;
  };
  const showValues = (plot) => {
    tooltip.hidden = plot.cursor.idx == null;
    if (tooltip.hidden) return;
    const index = snap(plot, 0, plot.cursor.idx);
    const known = lines.filter((line, at) => plot.series[at + 1].show && line.ratios[index] != null);
    known.sort((a, b) => b.ratios[index] - a.ratios[index]);
    const value = (line) => element("span", {}, percent(line.ratios[index]), element("small", {}, detail(line, index)));
    const rows = known.map((line) => element("div", {}, swatch(line), element("span", {}, line.name), value(line)));
    tooltip.replaceChildren(element("b", {}, title(index)), ...rows);
    const { left } = plot.cursor;
    const beside = left > plot.over.clientWidth / 2 ? left - tooltip.offsetWidth - 14 : left + 14;
    tooltip.style.left = `${Math.max(-plot.over.offsetLeft, Math.min(beside, plot.over.clientWidth - tooltip.offsetWidth))}px`;
  };
  const series = lines.map((line) => ({
    stroke: () => colour(line.colour),
    fill: line.shaded ? () => colour("--shade") : undefined,
    width: line.colour === "--ink" ? 2.25 : 1.6,
    dash: line.dashes.map((length) => length * devicePixelRatio),
    spanGaps: true,
    pxAlign: false,
    show: line.prominent ?? true,
    points: { show: Boolean(line.dots) || xs.length === 1, size: 5, fill: () => colour(line.colour) },
  }));
  const size = () => ({ width: figure.clientWidth, height: Math.min(height, Math.max(240, figure.clientWidth * 0.8)) });
  figure.append(switches);
  const plot = new uPlot(
    {
      ...size(),
      padding: [10, 22, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, dataIdx: snap, points: { size: 8 } },
      scales: { x: { time: false, ...xScale }, y: { range: (_plot, _min, max) => [0, Math.min(1.02, (max || 1) * 1.06)] } },
      axes: [xAxis, axis(undefined, (_plot, ticks) => ticks.map((tick) => `${Number((tick * 100).toPrecision(3))}%`), { space: 45 })],
      series: [{}, ...series],
      bands,
      hooks: { setCursor: [showValues] },
    },
    [xs, ...lines.map((line) => line.ratios)],
    figure,
  );
  plot.over.append(tooltip);
  const toggle = (at) => (show) => plot.setSeries(at + 1, { show });
  switches.append(...lines.map((line, at) => checkbox("", series[at].show, toggle(at), swatch(line), line.name)));
  new ResizeObserver(() => figure.clientWidth && plot.setSize(size())).observe(figure);
  addEventListener("repaint", () => plot.redraw(false, true));
  return { plot, switches };
}

/** The densest round sizes that leave room for their labels. */
function sizeTicks(unit, from, to, pixels) {
  const ladders = unit === "bytes" ? [[2, [1]], [4, [1]], [32, [1]], [1024, [1]]] : [[10, [1, 2, 5]], [10, [1]], [100, [1]], [1000, [1]]];
  const ticks = ([base, steps]) =>
    Array.from({ length: 64 }, (_, power) => steps.map((step) => step * base ** power))
      .flat()
      .filter((tick) => tick >= from && tick <= to);
  const fitting = ladders.map(ticks).find((ladder) => ladder.length * 62 <= pixels) ?? [];
  return fitting.length > 1 ? fitting : [from, to];
}

function drawCurves(figure, chart) {
  const lines = chart.series.map((series) => ({
    ...series,
    ratios: series.misses.map((misses) => (misses == null ? null : misses / chart.requests)),
    colour: series.kind === "policy" ? `--series-${series.style % COLOUR_COUNT}` : "--ink",
    dashes: DASHES[series.kind === "policy" ? series.style % DASHES.length : Number(series.kind === "ceiling")],
    shaded: series.kind === "floor",
    dots: !series.continuous,
  }));
  const whole = [chart.sizes[0], chart.sizes.at(-1)];
  const widened = ([from, to]) => (from < to ? [from, to] : [Math.max(1, from / 2), to * 2]);
  let range = widened(chart.focus);
  const label = (size) => (chart.unit === "bytes" ? short(size, 1024, [" B", " KiB", " MiB", " GiB", " TiB", " PiB", " EiB"]) : short(size));
  const sparse = lines.filter((line) => line.dots);
  const { plot, switches } = draw(figure, {
    xs: chart.sizes,
    lines,
    height: 420,
    xScale: { distr: 3, range: () => range },
    xAxis: axis(`Cache size in ${chart.unit} (log scale)`, (_plot, ticks) => ticks.map(label), {
      splits: (plot) => sizeTicks(chart.unit, ...range, plot.width - 60),
      filter: (_plot, ticks) => ticks,
    }),
    bands: lines[1]?.kind === "ceiling" ? [{ series: [2, 1], fill: () => colour("--band") }] : [],
    title: (index) => chart.size_labels[index] + (chart.unit === "bytes" ? "" : " objects"),
    detail: (line, index) => ` (${count(line.misses[index])})`,
    snapTo: chart.sizes.map((_, index) => index).filter((index) => sparse.some((line) => line.misses[index] != null)),
  });
  const show = (all) => {
    range = widened(all ? whole : chart.focus);
    plot.setScale("x", { min: range[0], max: range[1] });
  };
  show(false);
  if (String(whole) !== String(chart.focus)) switches.append(checkbox("range", false, show, "All sizes"));
}

function drawTimeline(figure, { names, windows }) {
  const line = (at, style) => ({ name: names[at], ratios: windows.map(([, ratios]) => ratios[at]), dashes: [], ...style });
  draw(figure, {
    xs: windows.map(([end]) => end),
    lines: [line(0, { colour: "--series-0" }), line(1, { colour: "--ink", shaded: true })],
    height: 260,
    xAxis: axis("Request", (_plot, ticks) => ticks.map((tick) => (Number.isInteger(tick) ? short(tick) : "")), { space: 70 }),
    title: (index) => `Up to request ${count(windows[index][0])}`,
    detail: () => "",
  });
}

// A figure is drawn when it first has a width, which a hidden one does not.
for (const figure of document.querySelectorAll("figure")) {
  const waiting = new ResizeObserver(() => {
    if (!figure.clientWidth) return;
    waiting.disconnect();
    const data = JSON.parse(figure.querySelector("script").textContent);
    requestAnimationFrame(() => (figure.className === "curves" ? drawCurves : drawTimeline)(figure, data));
  });
  waiting.observe(figure);
}
