// The N2 diagram of who shares and computes what. The first party is the coordinator.

function diagram(parties) {
  const cell = (from, row, column) => {
    if (row === column) return element("th", { class: from.isInConflict ? "conflict" : null, scope: "row" }, from.title, from.isInConflict && " (in conflict)");
    const { names, count } = from.gives[column];
    const text = count ? listed(names, 5, count) : column === 0 ? "prices" : null;
    return element("td", { title: text && `From ${from.title} to ${parties[column].title}: ${count ? listed(names, 60, count) : text}` }, text);
  };
  return [
    element("h2", {}, "Who shares what"),
    note("An N2 diagram: what a party gives stands in its row, and what it takes stands in its column."),
    element("div", { class: "scroll", id: "n2", tabindex: 0, role: "group", "aria-label": "N2 diagram" },
      element("table", { class: "n2", style: `max-width:${220 * parties.length}px` },
        parties.map((from, row) => element("tr", {}, parties.map((_, column) => cell(from, row, column)))))),
  ];
}
