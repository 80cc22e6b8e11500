// Vectors as curves over their indices, with their bounds.

// A bound further than this many times the curve's height from it stays out of view, where it cannot flatten the curve.
const FARTHEST_BOUND = 10;

// A nearly level curve counts as this share of its magnitude high.
const LEAST_HEIGHT = 0.1;

// The curves of a chart often share a bound, which is then drawn once.
function boundLines(curves, side) {
  const values = curves.flatMap((curve) => curve.values).filter(Number.isFinite);
  const least = Math.min(...values);
  const greatest = Math.max(...values);
  const reach = FARTHEST_BOUND * (Math.max(greatest - least, LEAST_HEIGHT * Math.max(greatest, -least)) || 1);
  const isNear = (bound) => bound != null && bound >= least - reach && bound <= greatest + reach;
  const bounded = curves.filter((curve) => curve[side]?.some(Number.isFinite));
  const isCommon = bounded.every((curve) => curve[side].length === 1 && curve[side][0] === bounded[0][side][0]);
  const line = (name, numbers, bounds) => ({
    name, colour: style("--faint"), isDashed: true, width: 1.5, inView: bounds.filter(isNear),
    points: numbers.map((x, k) => [x, bounds[bounds.length === 1 ? 0 : k]]),
  });
  if (!bounded.length) return [];
  if (isCommon) return [line(side, [...new Set(bounded.flatMap((curve) => curve.numbers))].sort((a, b) => a - b), bounded[0][side])];
  const distinct = new Map(bounded.map((curve) => [JSON.stringify([curve.numbers, curve[side]]), curve]));
  return [...distinct.values()].map((curve) => line(distinct.size > 1 ? `${side} of ${curve.of}` : side, curve.numbers, curve[side]));
}

function heldMarks(curve) {
  const held = new Set(curve.held);
  return { isMarks: true, colour: style("--warn"), points: curve.numbers.map((x, k) => [x, held.has(x) ? curve.values[k] : null]) };
}

function vectorChart(id, { name, of, unit, count: total, curves }, wording) {
  const isAlone = curves.length === 1;
  const owner = isAlone ? curves[0].of : of;
  const title = `${wording.prefix ?? ""}${name}${unit && ` (${wording.unitPrefix ?? ""}${unit})`}${owner && ` – ${owner}`}`
    + (total > curves.length ? `, ${curves.length} of ${total.toLocaleString("en")}` : "");
  const lines = curves.map((curve, k) => ({ name: isAlone ? wording.value ?? name : curve.of, colour: colour(k), points: curve.numbers.map((x, j) => [x, curve.values[j]]) }));
  const names = new Map(curves.flatMap((curve) => curve.names?.map((own, k) => [curve.numbers[k], own]) ?? []));
  const figure = chart(id, title, [...lines, ...boundLines(curves, "lower"), ...boundLines(curves, "upper"), ...curves.map(heldMarks)],
    { across: "element", nameOf: (x) => names.get(x) });
  figure?.append(legend(lines) || "");
  return figure;
}

// The charts of one table, and what they leave out. The wording may put a prefix before each name and each unit, and say what a value is.
function vectorCharts(id, { charts: all, undrawn }, wording = {}) {
  if (!all.length) return null;
  const curves = all.flatMap((own) => own.curves);
  const remarks = [
    curves.some((curve) => [...curve.lower ?? [], ...curve.upper ?? []].some(Number.isFinite)) && "Dashed lines are bounds, and dots mark the elements that are at one.",
    curves.some((curve) => curve.isThinned) && "A very long vector is drawn by the least and the greatest element of each stretch.",
    undrawn > 0 && `The table has ${count(undrawn, "more vector")}.`,
  ].filter(Boolean);
  return [remarks.length > 0 && note(remarks.join(" ")), element("div", { class: "charts" }, all.map((own, k) => vectorChart(`${id}-curve-${k}`, own, wording)))];
}
