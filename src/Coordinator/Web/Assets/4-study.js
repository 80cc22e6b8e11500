// The sections of one study, which a report and the dashboard both show.

const isSolved = (result) => ["optimal", "approximate", "converged"].includes(result.status);
const sentence = (text) => text && `${/^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text}.`;

function heading(result, live) {
  const runs = Object.values(result.disciplines).reduce((sum, own) => sum + own.runs, 0);
  const tiles = [
    [isSolved(result) ? `Objective (${result.maximizes ? "maximum" : "minimum"})` : live?.isOpen ? "Objective so far" : "Objective at the last design", number(result.objective, 7)],
    ["Method", result.method], ["Rounds", number(result.rounds)], ["Disciplines", number(Object.keys(result.disciplines).length)],
    runs > 0 && ["Simulation runs", number(runs)], result.violation != null && ["Violation", number(result.violation, 2)],
  ];
  return [
    live && element("p", {}, element("a", { id: "back", href: "#" }, "All studies")),
    element("div", { class: "row" }, element("h1", {}, result.name), element("span", { role: "status" }, badge(live?.status ?? result.status)),
      live?.isOpen && element("button", { id: "cancel", click: live.cancel }, "Cancel study")),
    element("p", {}, sentence(result.message)),
    live?.holdup && element("p", { class: "note" }, live.holdup),
    result.warnings.map((warning) => element("p", { class: "warn" }, `Warning: ${warning}`)),
    element("dl", { class: "tiles" }, tiles.filter(Boolean).map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value)))),
  ];
}

function conflicts(result, rounds) {
  const copies = rounds.at(-1)?.copies ?? {};
  const variables = [...new Set(result.conflicts.map((conflict) => conflict.variable))];
  const rows = variables.map((variable) => {
    const teams = result.conflicts.filter((conflict) => conflict.variable === variable).map((conflict) => conflict.discipline);
    const stands = teams.filter((team) => copies[variable]?.[team] != null).map((team) => `${team} at ${number(copies[variable][team], 4)}`);
    const who = !variable ? `${listed(teams)} cannot meet its own constraints` : `${listed(teams)}${teams.length > 1 ? "" : " and the system's constraints"}`;
    return [variable || "–", who, listed(stands)];
  });
  return [element("h2", { class: "bad" }, "Who conflicts with whom"), note("One of these must give way before any design can be feasible."), table("conflicts", ["Over", "Between", "As near as each can come"], rows)];
}

function closing(result, rounds) {
  const teams = Object.keys(result.disciplines);
  const { targets, copies } = rounds.at(-1);
  const followed = [...new Set(Object.values(copies).flatMap(Object.keys))];
  const [hasFewTeams, target] = [followed.length <= 10, { name: "target", colour: style("--ink"), isDashed: true }];
  const figures = Object.keys(targets).map((name, k) => chart(`copies-${k}`, name, [
    ...Object.keys(copies[name] ?? {}).map((team, place, all) => ({
      // Each line is thinner than the one beneath it, so that lines that coincide all show.
      name: team, colour: colour(followed.indexOf(team)), width: Math.max(2, Math.min(all.length, 3) * 2.5 + 1 - 2.5 * place),
      points: rounds.map((round) => [round.round, round.copies[name]?.[team]]),
    })),
    { ...target, width: 1.5, points: rounds.map((round) => [round.round, round.targets[name]]) },
  ]));
  const isPart = Object.keys(targets).length === 12 && Object.keys(result.shared).length > 12 || Object.values(copies).some((own) => Object.keys(own).length === 8 && teams.length > 8);
  return [
    element("h2", {}, "Each team's copy closing on its target"),
    note(`${result.method === "surrogate" ? "With simulations every team runs at the targets, so the lines coincide." : "The teams agree once their lines lie on the dashed target."}`
      + (isPart ? " Shown are up to 12 of the most widely shared variables, with up to 8 teams each." : "")),
    hasFewTeams && legend([target, ...followed.map((name, k) => ({ name, colour: colour(k) }))]),
    element("div", { class: "charts" }, figures),
  ];
}

function design(result) {
  const row = (owner, ranges) => ([name, value]) => {
    const { lower = null, upper = null, unit = "" } = Object.hasOwn(ranges, name) ? ranges[name] : {};
    const reach = lower != null && upper != null ? upper - lower : Math.max(1e-3, Math.abs(value));
    const held = lower != null && lower === upper ? "fixed" : lower != null && value - lower <= 1e-4 * reach ? "at lower bound" : upper != null && upper - value <= 1e-4 * reach ? "at upper bound" : "";
    const share = lower != null && upper != null ? (value - lower) / (reach || 1) : held ? Number(upper != null) : null;
    const place = () => share != null && element("div", { class: "track", "aria-hidden": true }, element("i", { class: held && "held", style: `left:${100 * Math.min(1, Math.max(0, share))}%` }));
    return [name, owner, number(held && Math.abs(value) < 1e-6 * reach ? 0 : value), unit, number(lower), place, number(upper), held];
  };
  const teams = Object.entries(result.disciplines);
  const rows = [...Object.entries(result.shared).map(row("shared", result.ranges)), ...teams.flatMap(([team, own]) => Object.entries(own.local ?? {}).map(row(team, own.ranges ?? {})))];
  return [
    element("h2", {}, isSolved(result) ? "The design within its bounds" : "The last design within its bounds"),
    result.omitted > 0 && note(`${count(result.omitted, "local variable")} are left out here. The JSON result and the CSV export have them all.`),
    teams.some(([, own]) => !own.local) && result.status !== "running" && note("Teams that do not reveal their local variables keep them to themselves."),
    table("variables", ["Variable", "Of", ">Value", "Unit", ">Lower", "Place", "Upper", ""], rows, 15),
  ];
}

function prices(result) {
  const all = Object.entries(result.disciplines).flatMap(([team, own]) => Object.entries(own.prices).filter(([, price]) => price != null)
    .map(([name, price]) => ({ team, name, price, isOutput: own.outputs.includes(name), effect: 0.01 * price * Math.abs(result.shared[name]) })));
  all.sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect));
  const least = 1e-7 * Math.max(Math.abs(result.objective), 1e-9);
  const felt = all.filter((own) => Math.abs(own.effect) > least);
  const largest = [...new Map(felt.filter((own) => !own.isOutput).reverse().map((own) => [own.name, own])).values()].sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect)).slice(0, 3);
  const opposed = (name, effect) => {
    const teams = felt.filter((own) => own.name === name && !own.isOutput && own.effect * effect < 0).map((own) => own.team);
    return teams.length > 0 && ` Against that ${teams.length > 1 ? "stand" : "stands"} ${listed(teams)}.`;
  };
  const tell = ({ team, name, effect }) => element("li", {}, element("b", {}, team), ` wants ${effect > 0 === result.maximizes ? "more" : "less"} `, element("b", {}, name),
    `: as it sees things, 1% more would ${effect > 0 ? "raise" : "lower"} the objective by ${number(Math.abs(effect), 3)}.`, opposed(name, effect));
  const binding = [["system", result.binding], ...Object.entries(result.disciplines).map(([team, own]) => [team, own.binding ?? []])]
    .flatMap(([team, rows]) => rows.map((own) => ({ team, ...own }))).sort((a, b) => b.price - a.price);
  return [
    element("h2", {}, "What each team's demands cost"),
    note("A price is the change of the objective per unit of a shared variable, as one team sees it. At an optimum the other teams, the objective or a bound pull back just as hard."),
    largest.length ? element("ul", {}, largest.map(tell)) : element("p", {}, "No team holds a shared variable back."),
    all.length > 0 && table("prices", ["Variable", "Team", ">Price per unit", ">Effect of 1% more", ""], all.map((own) =>
      [own.name, own.team, number(own.price, 4), number(Math.abs(own.effect) > least ? own.effect : 0, 3), () => bar(felt.length && Math.abs(own.effect / all[0].effect))]), 10),
    binding.length > 0 && [
      element("h2", { style: "margin-top:18px" }, "What holds the design back"),
      table("limits", ["Constraint or bound", "Of", ">Gain per unit of relief"], binding.map((own) => [own.name, own.team, number(own.price, 4)]), 10),
    ],
  ];
}

function workers(result, live) {
  const teams = Object.entries(result.disciplines).sort(([, a], [, b]) => b.seconds - a.seconds);
  const state = (name) => (!live?.isOpen ? "done" : !Object.hasOwn(live.waiting, name) ? "idle" : live.waiting[name] ? element("span", { class: "bad" }, live.waiting[name]) : "computing");
  return [
    element("h2", {}, "Workers"),
    note(`The time is how long the study waited for each, out of ${duration(result.seconds)} in all.`),
    table("workers", ["Discipline", "State", ">Evaluations", ">Runs", ">Time", ""], teams.map(([name, own]) =>
      [name, state(name), number(own.evaluations), number(own.runs), duration(own.seconds), () => bar(own.seconds / teams[0][1].seconds)]), 10),
  ];
}

function showStudy(result, live) {
  const starts = [...new Set(result.history.map((round) => round.start))].map((start) => [start, result.history.filter((round) => round.start === start)]);

  // Of several starts, the one that ended at the reported design tells its story.
  const miss = ([, rounds]) => Math.abs(rounds.at(-1).objective - result.objective) || 0;
  starts.sort((a, b) => (miss(a) > 2 * miss(b) + 1e-6 ? 1 : miss(b) > 2 * miss(a) + 1e-6 ? -1 : a[0] - b[0]));
  const tracked = (starts[0]?.[1] ?? []).filter((round) => Object.keys(round.targets).length);
  const hasTeams = Object.keys(result.disciplines).length > 0;
  const progress = [live?.study, result.history.length, result.status];
  document.title = `${result.name} – Parley`;
  showSections([
    ["heading", [progress, live?.status, live?.holdup, result.warnings, Object.values(result.disciplines).map((own) => own.runs)], () => heading(result, live)],
    result.conflicts && ["conflict", progress, () => conflicts(result, tracked)],
    starts.length && ["convergence", progress, () => convergence(starts.slice(0, 8).map(([start, rounds]) => [start ? `start ${start}` : "own start", rounds]))],
    hasTeams && ["diagram", progress, () => diagram(result)],
    tracked.length && ["closing", progress, () => closing(result, tracked)],
    Object.keys(result.shared).length + hasTeams && ["design", progress, () => design(result)],
    isSolved(result) && ["costs", progress, () => prices(result)],
    hasTeams && ["teams", [progress, result.seconds, live?.waiting], () => workers(result, live)],
  ]);
}
