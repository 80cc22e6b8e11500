// The sections of one study, which a report and the dashboard both show.

const isSolved = (result) => ["optimal", "approximate", "converged"].includes(result.status);
const sentence = (text) => text && `${/^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text}.`;

function heading(result, live) {
  const runs = live?.isOpen ? live.runs : Object.values(result.disciplines).reduce((sum, own) => sum + own.runs, 0);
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
  const isPart = result.sharedCount > Math.max(12, Object.keys(targets).length) || Object.values(copies).some((own) => Object.keys(own).length === 8 && teams.length > 8);
  return [
    element("h2", {}, "Each team's copy closing on its target"),
    note(`${result.method === "surrogate" ? "With simulations every team runs at the targets, so the lines coincide." : "The teams agree once their lines lie on the dashed target."}`
      + (isPart ? " Shown are up to 12 of the most widely shared variables, with 3 elements of a vector and up to 8 teams each." : "")),
    hasFewTeams && legend([target, ...followed.map((name, k) => ({ name, colour: colour(k) }))]),
    element("div", { class: "charts" }, figures),
  ];
}

function workers(result, live) {
  const teams = Object.entries(result.disciplines).sort(([, a], [, b]) => b.seconds - a.seconds);

  // A remote worker's count in the result is that of its last reply.
  const runsOf = (name) => (live?.isOpen && Object.hasOwn(live.simulating, name) ? live.simulating[name] : result.disciplines[name]);
  const busy = (name) => (runsOf(name).runsInFlight ? `computing, ${count(runsOf(name).runsInFlight, "run")} in flight` : "computing");
  const state = (name) => (!live?.isOpen ? "done" : !Object.hasOwn(live.waiting, name) ? "idle" : live.waiting[name] ? element("span", { class: "bad" }, live.waiting[name]) : busy(name));
  const hasDerivativeRuns = teams.some(([, own]) => own.derivativeRuns > 0);
  const ifDerivatives = (cell) => (hasDerivativeRuns ? [cell] : []);
  return [
    element("h2", {}, "Workers"),
    note(`The time is how long the study waited for each, out of ${duration(result.seconds)} in all.`),
    table("workers", ["Discipline", "State", ">Evaluations", ">Runs", ...ifDerivatives(">For derivatives"), ">Time", ""], teams.map(([name, own]) =>
      [name, state(name), number(own.evaluations), number(runsOf(name).runs), ...ifDerivatives(number(own.derivativeRuns)), duration(own.seconds), () => bar(own.seconds / teams[0][1].seconds)]), 10),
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
    ["heading", [progress, live?.status, live?.holdup, live?.runs, result.warnings, Object.values(result.disciplines).map((own) => own.runs)], () => heading(result, live)],
    result.conflicts && ["conflict", progress, () => conflicts(result, tracked)],
    starts.length && ["convergence", progress, () => convergence(starts.slice(0, 8).map(([start, rounds]) => [start ? `start ${start}` : "own start", rounds]))],
    hasTeams && ["diagram", progress, () => diagram(result.diagram)],
    tracked.length && ["closing", progress, () => closing(result, tracked)],
    result.sharedCount + hasTeams && ["design", progress, () => design(result)],
    result.outputs.rows.length && ["analyses", progress, () => analysisOutputs(result)],
    result.margins.rows.length && ["room", progress, () => constraintMargins(result)],
    isSolved(result) && ["costs", progress, () => prices(result)],
    hasTeams && ["teams", [progress, result.seconds, live?.waiting, live?.simulating], () => workers(result, live)],
  ]);
}
