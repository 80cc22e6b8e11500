// Builds the page's elements. Text only ever enters as a text node, so no name or message can become markup.

function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat(3).filter((child) => child != null && child !== false));
  return node;
}

const note = (text) => element("p", { class: "note" }, text);
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

function number(value, digits = 6) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e9);
  return (isPlain ? String(rounded) : rounded.toExponential().replace("e+", "e")).replace(/^-/, "−");
}

function duration(seconds) {
  return seconds < 120 ? `${number(seconds, 2)} s` : seconds < 7200 ? `${number(seconds / 60, 3)} min` : `${number(seconds / 3600, 3)} h`;
}

// The names may be only the first few of their total.
function listed(names, most = 4, total = names.length) {
  if (total > most) return `${names.slice(0, most - 1).join(", ")} and ${(total - most + 1).toLocaleString("en")} more`;
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names.join("");
}

function badge(status) {
  const tones = { optimal: "good", converged: "good", approximate: "warn", limit: "warn", cancelled: "warn", running: "busy", queued: "busy" };
  return element("span", { class: `badge ${tones[status] ?? "bad"}` }, status);
}

const bar = (share) => element("div", { class: "track", "aria-hidden": true }, element("b", { style: `width:${100 * share || 0}%` }));

// What the reader has typed and paged to, which outlives the redrawing of a live study.
const tableStates = new Map();

// A title that begins with ">" aligns its column to the right. A long table gets a filter and pages.
function table(id, titles, rows, pageLength = 12) {
  if (!tableStates.has(id)) tableStates.set(id, { filter: "", page: 0 });
  const state = tableStates.get(id);
  const alignment = (k) => ({ class: titles[k].startsWith(">") ? "number" : null });
  const body = element("tbody", {});
  const place = element("span", { class: "note", "aria-live": "polite" });
  const show = () => {
    const matching = rows.filter((row) => !state.filter || row.some((cell) => (typeof cell === "function" ? "" : String(cell?.textContent ?? cell)).toLowerCase().includes(state.filter.toLowerCase())));
    state.page = Math.max(0, Math.min(state.page, Math.ceil(matching.length / pageLength) - 1));
    const first = state.page * pageLength;
    const shown = matching.slice(first, first + pageLength);
    body.replaceChildren(...shown.map((row) => element("tr", {}, row.map((cell, k) => element("td", alignment(k), typeof cell === "function" ? cell() : cell)))));
    place.textContent = shown.length ? `${first + 1} to ${first + shown.length} of ${matching.length.toLocaleString("en")}` : "No match";
  };
  const turn = (label, by) => element("button", { id: `${id}-${label}`, click: () => { state.page += by; show(); } }, label);
  const type = (event) => { Object.assign(state, { filter: event.target.value, page: 0 }); show(); };
  const filter = element("input", { id: `${id}-filter`, type: "search", placeholder: "Filter", "aria-label": `Filter the ${id}`, value: state.filter, input: type });
  const head = element("thead", {}, element("tr", {}, titles.map((title, k) => element("th", { ...alignment(k), scope: "col" }, title.replace(/^>/, "")))));
  show();
  return [
    element("div", { class: "scroll" }, element("table", { "aria-label": id }, head, body)),
    rows.length > pageLength && element("div", { class: "row" }, filter, turn("Previous", -1), turn("Next", 1), place),
  ];
}

// Shows sections in order. Each is [id, what it depends on, a function that builds its children], and is built again only on a change.
function showSections(sections) {
  const main = document.querySelector("main");
  const focused = document.activeElement;
  const caret = focused?.selectionStart;
  const wanted = sections.filter(Boolean).map(([id, data, build]) => {
    const key = JSON.stringify([data, style("--ink")]);
    const old = document.getElementById(id);
    return old?.key === key ? old : Object.assign(element("section", { id }, build()), { key });
  });
  for (const old of [...main.children]) if (!wanted.includes(old)) old.remove();
  wanted.forEach((section, k) => main.children[k] === section || main.insertBefore(section, main.children[k] ?? null));
  drawCharts();
  if (focused?.id && !focused.isConnected) {
    const again = document.getElementById(focused.id);
    again?.focus({ preventScroll: true });
    if (caret != null) again?.setSelectionRange(caret, caret);
  }
}
