// The N2 diagram of who shares and computes what.

const MOST_BOXES = 8;

// The copies of a repeated discipline share a box, and so do the disciplines past the first few.
function boxes(result) {
  const groups = new Map();
  const inConflict = new Set((result.conflicts ?? []).map((conflict) => conflict.discipline));
  const all = Object.entries(result.disciplines);
  for (const [name, own] of all) {
    const stem = all.length > MOST_BOXES ? name.split("[")[0] : name;
    const key = groups.has(stem) || groups.size < MOST_BOXES - 1 || all.length <= MOST_BOXES ? stem : "";
    if (!groups.has(key)) groups.set(key, { key, names: [], reads: new Set(), outputs: new Set() });
    const group = groups.get(key);
    group.names.push(name);
    group.isInConflict ||= inConflict.has(name);
    own.outputs.forEach((output) => group.outputs.add(output));
    Object.keys(own.prices).filter((read) => !own.outputs.includes(read)).forEach((read) => group.reads.add(read));
  }
  return [...groups.values()].map((group) => {
    const many = group.names.length.toLocaleString("en");
    return { ...group, title: group.names.length === 1 ? group.names[0] : group.key ? `${group.key} × ${many}` : `${many} others` };
  });
}

function diagram(result) {
  const teams = boxes(result);
  const computed = new Set(teams.flatMap((team) => [...team.outputs]));
  const parties = [{ title: "Coordinator", reads: computed, outputs: new Set(Object.keys(result.shared).filter((name) => !computed.has(name))) }, ...teams];
  const cell = (from, to) => {
    if (from === to) return element("th", { class: from.isInConflict ? "conflict" : null, scope: "row" }, from.title, from.isInConflict && " (in conflict)");
    const names = [...from.outputs].filter((name) => to.reads.has(name));
    const text = names.length ? listed(names, 5) : to === parties[0] ? "prices" : null;
    return element("td", { title: text && `From ${from.title} to ${to.title}: ${names.length ? listed(names, 60) : text}` }, text);
  };
  return [
    element("h2", {}, "Who shares what"),
    note("An N2 diagram: what a party gives stands in its row, and what it takes stands in its column."),
    element("div", { class: "scroll", id: "n2", tabindex: 0, role: "group", "aria-label": "N2 diagram" },
      element("table", { class: "n2", style: `max-width:${220 * parties.length}px` }, parties.map((from) => element("tr", {}, parties.map((to) => cell(from, to)))))),
  ];
}
