// Line charts, drawn by uPlot. The pointer or the arrow keys pick a point, whose values appear below as text.

const style = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();
const colour = (k) => style("--series").split(/\s+/)[k % 10];
let charts = [];

function legend(lines) {
  const key = (line) => element("span", { class: "key", style: `border-color:${line.colour};border-top-style:${line.isDashed ? "dashed" : "solid"}` });
  return lines.length > 1 && element("div", { class: "row note" }, lines.map((line) => element("span", {}, key(line), line.name)));
}

function series(line) {
  if (line.isMarks) return { stroke: line.colour, paths: () => null, points: { show: true, size: 5, width: 0, fill: line.colour } };
  const points = { show: line.points.length < 30 && !line.width, size: 4 };
  return { stroke: line.colour, width: line.width ?? 2, dash: line.isDashed ? [5, 4] : undefined, spanGaps: true, auto: !line.inView, points };
}

// Each line has a name, a colour and points [x, y] with rising x. One that isMarks only marks its points, and one with inView widens
// the axis only to those values. nameOf may give an x a name of its own.
function chart(id, title, lines, { isLog = false, across = "round", nameOf = () => null } = {}) {
  const height = (y) => (!Number.isFinite(y) ? null : isLog ? Math.log10(Math.max(y, 1e-16)) : y);

  // The copies begin on their targets, and that first zero is no progress.
  if (isLog) lines = lines.map((line) => ({ ...line, points: line.points.slice(Math.max(0, line.points.findIndex(([, y]) => y > 0))) }));
  lines = lines.filter((line) => line.points.some(([, y]) => Number.isFinite(y)));
  if (!lines.length) return null;
  const data = uPlot.join(lines.map((line) => [line.points.map(([x]) => x), line.points.map(([, y]) => height(y))]));
  const readout = element("div", { class: "readout", "aria-live": "off" });
  const own = { index: data[0].length - 1 };
  const read = (index) => {
    own.index = index;
    const all = lines.map((line, k) => ({ ...line, y: data[k + 1][index] })).filter(({ y, isMarks }) => y != null && !isMarks);
    const value = ({ name, y }) => `${lines.filter((line) => !line.isMarks).length > 1 ? `${name} = ` : ""}${isLog ? (y <= -16 ? "0" : number(10 ** y, 2)) : number(y)}`;
    const place = `${nameOf(data[0][index]) ?? `${across} ${number(data[0][index], 9)}`}: `;
    readout.title = place + (all.map(value).join(", ") || "no value");

    // Many values do not fit beneath a narrow chart, so their extremes stand for them.
    const solid = all.filter((line) => !line.isDashed).sort((a, b) => a.y - b.y);
    readout.textContent = solid.length <= 3 || own.box.closest(".wide") ? readout.title
      : place + [`from ${value(solid[0])} to ${value(solid.at(-1))}`, ...all.filter((line) => line.isDashed).map(value)].join(", ");
  };
  const keydown = (event) => {
    const index = { ArrowLeft: own.index - 1, ArrowRight: own.index + 1, Home: 0, End: data[0].length - 1 }[event.key];
    if (index === undefined) return;
    event.preventDefault();
    readout.setAttribute("aria-live", "polite");
    own.plot.setCursor({ left: own.plot.valToPos(data[0][Math.max(0, Math.min(index, data[0].length - 1))], "x"), top: 0 });
  };
  own.box = element("div", { id, class: "plot", tabindex: 0, role: "img", "aria-label": `${title} by ${across}. The arrow keys read its values.`, keydown });
  own.draw = () => {
    const axis = { stroke: style("--faint"), grid: { stroke: style("--line"), width: 1 }, ticks: { show: false }, font: "12px system-ui, sans-serif" };
    const whole = [1, 2, 4, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 1e5, 1e6];
    const flat = (low, high) => (high - low > 1e-5 * Math.abs(high) ? uPlot.rangeNum(low, high, 0.1, true) : [low - (Math.abs(low) * 1e-3 || 1), high + (Math.abs(high) * 1e-3 || 1)]);
    const inView = lines.flatMap((line) => line.inView ?? []);
    return new uPlot({
      width: own.box.clientWidth, height: own.box.clientHeight, legend: { show: false }, cursor: { y: false },
      scales: { x: { time: false }, y: { range: (_, low, high) => (isLog ? [Math.floor(low - 0.1), Math.ceil(high + 0.1)] : flat(Math.min(low, ...inView), Math.max(high, ...inView))) } },
      axes: [
        { ...axis, size: 26, incrs: ["round", "element"].includes(across) ? whole : undefined, values: (_, ticks) => ticks.map((x) => number(x)) },
        { ...axis, size: 62, space: 24, incrs: isLog ? whole : undefined, values: (_, ticks) => ticks.map((y) => (isLog ? (y <= -16 ? "0" : y === 0 ? "1" : `1e${y}`) : number(y))) },
      ],
      series: [{}, ...lines.map(series)],
      hooks: { setCursor: [(plot) => read(plot.cursor.idx ?? data[0].length - 1)] },
    }, data, own.box);
  };
  own.read = read;
  charts.push(own);
  return element("figure", {}, element("figcaption", {}, title), own.box, readout);
}

// A chart can be drawn only once its box has a size.
function drawCharts() {
  for (const own of charts) if (!own.box.isConnected) own.plot?.destroy();
  charts = charts.filter((own) => own.box.isConnected);
  for (const own of charts.filter(({ plot }) => !plot)) {
    own.plot = own.draw();
    own.read(own.index);
  }
}

addEventListener("resize", () => charts.forEach((own) => own.plot?.setSize({ width: own.box.clientWidth, height: own.box.clientHeight })));

// Objective, disagreement and optimality, with one line for each named history.
function convergence(histories, isWide = false) {
  const lines = (field) => histories.map(([name, rounds], k) => ({ name, colour: colour(k), points: rounds.map((round) => [round.round, round[field]]) }));
  return [
    element("h2", {}, "Convergence"),
    note("Disagreement is how far the teams are apart, and optimality how much a better design could still gain. Both are relative, and fall to zero at an optimum."),
    legend(lines("objective")),
    element("div", { class: isWide ? "charts wide" : "charts" },
      chart("objective", "Objective", lines("objective")),
      chart("disagreement", "Disagreement", lines("disagreement"), { isLog: true }),
      chart("optimality", "Optimality", lines("optimality"), { isLog: true })),
  ];
}
