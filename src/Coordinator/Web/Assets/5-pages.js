// The kinds of page: a report of one study, a comparison, a sweep, and the live dashboard.

function showComparison({ name, results }) {
  const rows = results.map((own) => [own.method, badge(own.status), number(own.objective, 7), number(own.disagreement, 2), number(own.rounds),
    ...["evaluations", "runs"].map((field) => number(Object.values(own.disciplines).reduce((sum, team) => sum + team[field], 0))), duration(own.seconds)]);
  showSections([
    ["heading", 0, () => [element("h1", {}, `${name}: the methods compared`), table("methods", ["Method", "Status", ">Objective", ">Disagreement", ">Rounds", ">Evaluations", ">Runs", ">Time"], rows)]],
    ["convergence", 0, () => convergence(results.map((own) => [own.method, own.history.filter((round) => round.start === 0)]), true)],
  ]);
}

function showSweep({ name, constant, values, results }) {
  const points = results.map((own, k) => ({ value: values[k], ...own })).sort((a, b) => a.value - b.value);
  const names = Object.keys(results[0]?.shared ?? {}).slice(0, 11);
  const plot = (id, title, read) => chart(id, title, [{ name: title, colour: colour(0), points: points.map((own) => [own.value, isSolved(own) ? read(own) : null]) }], { across: constant });
  const rows = points.map((own) => [number(own.value), badge(own.status), number(own.objective, 7), ...names.slice(0, 6).map((variable) => number(own.shared[variable]))]);
  showSections([
    ["heading", 0, () => [element("h1", {}, `${name}: a sweep over ${constant}`), note(`Each point is the best design for one value of ${constant}. Values without a solution are left out of the charts.`),
      element("div", { class: "charts" }, plot("objective", "Objective", (own) => own.objective), names.map((variable, k) => plot(`shared-${k}`, variable, (own) => own.shared[variable])))]],
    ["values", 0, () => table("points", [`>${constant}`, "Status", ">Objective", ...names.slice(0, 6).map((variable) => `>${variable}`)], rows, 25)],
  ]);
}

function holdup(summary) {
  const waiting = Object.entries(summary.waiting);
  const lost = waiting.find(([, trouble]) => trouble);
  if (lost) return `Waiting for ${lost[0]}: ${lost[1]}.`;
  if (!waiting.length) return "";
  const inFlight = summary.runsInFlight > 0 ? `, ${summary.runsInFlight.toLocaleString("en")} in flight` : "";
  const runs = summary.runs > 0 ? ` ${count(Math.max(0, summary.runs - summary.runsInFlight), "run")} done${inFlight}.` : "";
  return `Waiting for ${listed(waiting.map(([name]) => name))}.${runs}`;
}

function showStudies(studies) {
  const rows = studies.map((own) => [element("a", { id: `to-${own.study}`, href: `#${own.study}` }, own.name), badge(own.status), own.method, number(own.rounds),
    number(own.objective, 7), new Date(own.submitted).toLocaleString(), holdup(own)]);
  document.title = "Parley";
  showSections([["list", studies, () => [element("h1", {}, "Studies"), studies.length
    ? table("studies", ["Study", "Status", "Method", ">Rounds", ">Objective", "Submitted", ""], rows, 25)
    : note("None yet. Submit one with parley solve FILE --coordinator URL.")]]]);
}

function followStudies(first) {
  let timer;
  let turn = 0;
  const ask = async (path, options) => {
    // An address that holds a user name and a password cannot be fetched as it is.
    const reply = await fetch(`${location.origin}${location.pathname}api/studies${path}`, options);
    if (!reply.ok) throw new Error(await reply.text());
    return reply.json();
  };
  const complain = (error) => { document.getElementById("alert").textContent = error ? `${error instanceof TypeError ? "The server cannot be reached; trying again." : error.message}` : ""; };
  const refresh = async () => {
    clearTimeout(timer);
    const [own, study] = [++turn, location.hash.slice(1)];
    try {
      const reply = await ask(study && `/${study}`);
      if (own !== turn) return;
      complain(null);
      const isOpen = !study || ["running", "queued"].includes(reply.summary.status);
      const cancel = () => confirm("End this study with its best design so far?") && ask(`/${study}/cancel`, { method: "POST", headers: { "X-Parley": "1" } }).then(refresh, complain);
      if (study) showStudy(reply.result, { ...reply.summary, holdup: holdup(reply.summary), isOpen, cancel });
      else showStudies(reply.studies);
      if (!isOpen) return;
    } catch (error) {
      complain(error);
    }
    if (own === turn) timer = setTimeout(refresh, 1000);
  };
  if (first && !location.hash) history.replaceState(null, "", `#${first}`);
  addEventListener("hashchange", refresh);
  return refresh;
}

const page = JSON.parse(document.getElementById("data").textContent);
const show = page.kind === "live" ? followStudies(page.study) : { study: () => showStudy(page.results[0]), comparison: () => showComparison(page), sweep: () => showSweep(page) }[page.kind];
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", show);
show();
requestAnimationFrame(() => setTimeout(() => { document.body.dataset.drawn = Math.round(performance.now()); }));
