// The sections that show a design's values. A row of a vector has a count, and its least and greatest element.

const span = (row, digits) => (row.count && number(row.least, digits) !== number(row.greatest, digits) ? `${number(row.least, digits)} to ${number(row.greatest, digits)}` : number(row.least, digits));
const tally = (row) => (row.count ? `${count(row.count, "value")}${row.held ? `, ${row.held.toLocaleString("en")} at a bound` : ""}` : "");
const omission = (own, noun) => own.omitted > 0 && note(`${count(own.omitted, noun)} ${own.omitted === 1 ? "is" : "are"} left out here. The JSON result and the CSV export have them all.`);

function singleVariable({ name, of = "shared", least: value, unit = "", lower = null, upper = null, held: isHeld }) {
  const isBoxed = lower != null && upper != null;
  const isNearerLower = upper == null || (lower != null && value - lower <= upper - value);
  const held = isBoxed && lower === upper ? "fixed" : !isHeld ? "" : isNearerLower ? "at lower bound" : "at upper bound";
  const reach = isBoxed ? upper - lower : Math.max(1e-3, Math.abs(value));
  const share = isBoxed ? (value - lower) / (reach || 1) : held ? Number(upper != null) : null;
  const place = () => share != null && element("div", { class: "track", "aria-hidden": true }, element("i", { class: held && "held", style: `left:${100 * Math.min(1, Math.max(0, share))}%` }));
  return [name, of, number(held && Math.abs(value) < 1e-6 * reach ? 0 : value), unit, number(lower), place, number(upper), held];
}

function vectorVariable(row) {
  const percent = (value) => 100 * Math.min(1, Math.max(0, (value - row.lower) / (row.upper - row.lower || 1)));
  const place = () => row.lower != null && row.upper != null
    && element("div", { class: "track", "aria-hidden": true }, element("b", { style: `margin-left:${percent(row.least)}%;width:max(3px,${percent(row.greatest) - percent(row.least)}%)` }));
  return [row.name, row.of ?? "shared", span(row), row.unit ?? "", number(row.lower), place, number(row.upper), tally(row)];
}

function design(result) {
  const { variables } = result;
  return [
    element("h2", {}, isSolved(result) ? "The design within its bounds" : "The last design within its bounds"),
    omission(variables, "local variable"),
    result.hasPrivateTeams && result.status !== "running" && note("Teams that do not reveal their local variables keep them to themselves."),
    vectorCharts("variables", variables),
    table("variables", ["Variable", "Of", ">Value", "Unit", ">Lower", "Place", "Upper", ""], variables.rows.map((row) => (row.count ? vectorVariable(row) : singleVariable(row))), 15),
  ];
}

function analysisOutputs({ outputs }) {
  return [
    element("h2", {}, "What the analyses give"),
    note("These are the outputs that only their own team reads. The shared ones stand with the design."),
    omission(outputs, "output"),
    vectorCharts("outputs", outputs),
    table("outputs", ["Output", "Of", ">Value", ""], outputs.rows.map((row) => [row.name, row.of, span(row), tally(row)]), 10),
  ];
}

function constraintMargins({ margins }) {
  return [
    element("h2", {}, "How much room each constraint has"),
    note("A margin is the distance of a team's constraint from its nearer bound, in its own units. It is negative where the constraint is violated."),
    omission(margins, "margin"),
    vectorCharts("margins", margins, { value: "margin" }),
    table("margins", ["Constraint", "Of", ">Margin", ""], margins.rows.map((row) => [row.name, row.of, span(row, 4), tally(row) || (row.held ? "at a bound" : "")]), 10),
  ];
}

// The rows come with the largest effect first.
function prices(result) {
  const all = result.prices.rows;
  const least = 1e-7 * Math.max(Math.abs(result.objective), 1e-9);
  const felt = all.filter((own) => Math.abs(own.effect) > least);
  const largest = [...new Map(felt.filter((own) => !own.isOutput).reverse().map((own) => [own.name, own])).values()].sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect)).slice(0, 3);
  const opposed = (name, effect) => {
    const teams = felt.filter((own) => own.name === name && !own.isOutput && own.effect * effect < 0).map((own) => own.of);
    return teams.length > 0 && ` Against that ${teams.length > 1 ? "stand" : "stands"} ${listed(teams)}.`;
  };
  const tell = ({ of, name, effect, count: isVector }) => element("li", {}, element("b", {}, of), ` wants ${effect > 0 === result.maximizes ? "more" : "less"} `, element("b", {}, name),
    `: as it sees things, 1% more${isVector ? " of each element" : ""} would ${effect > 0 ? "raise" : "lower"} the objective by ${number(Math.abs(effect), 3)}.`, opposed(name, effect));
  const limits = result.limits.rows;
  const hasEqualities = limits.some((own) => own.shadow);
  return [
    element("h2", {}, "What each team's demands cost"),
    note("A price is the change of the objective per unit of a shared variable, as one team sees it. At an optimum the other teams, the objective or a bound pull back just as hard."),
    largest.length ? element("ul", {}, largest.map(tell)) : element("p", {}, "No team holds a shared variable back."),
    vectorCharts("prices", result.prices, { prefix: "Price of ", unitPrefix: "per ", value: "price" }),
    all.length > 0 && table("prices", ["Variable", "Team", ">Price per unit", "Unit", ">Effect of 1% more", ""], all.map((own) =>
      [own.name, own.of, span(own, 4), own.unit ?? "", number(Math.abs(own.effect) > least ? own.effect : 0, 3), () => bar(felt.length && Math.abs(own.effect / all[0].effect))]), 10),
    limits.length > 0 && [
      element("h2", { style: "margin-top:18px" }, "What holds the design back"),
      table("limits", ["Constraint or bound", "Of", ">Gain per unit of relief", ...(hasEqualities ? [">Shadow price"] : []), ""], limits.map((own) =>
        [own.name, own.of ?? "system", span(own, 4), ...(hasEqualities ? [own.shadow ? span({ ...own, ...own.shadow }, 4) : ""] : []), tally(own)]), 10),
    ],
  ];
}
