const table = document.querySelector("tbody");
const rows = [...table.rows];
const tallies = [...document.querySelectorAll(".tally")];
const heads = [...document.querySelectorAll("thead th")];
const search = document.querySelector("input");
const names = new Intl.Collator(undefined, { numeric: true });
// The address holds the view, so that Back and a shared link restore it.
const view = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

function change(changes) {
  const entries = Object.entries({ ...view(), ...changes }).filter(([, value]) => value);
  history.replaceState(null, "", `#${new URLSearchParams(entries)}`);
  show();
}

function byUrgency(one, other) {
  const rank = (row) => (row.matches(".alarm") ? -1 : tallies.findIndex((it) => it.value === row.dataset.group));
  return rank(one) - rank(other);
}

// An empty cell comes last in either direction.
const byColumn = (column, way) => (...pair) => {
  const [one, other] = pair.map((row) => row.cells[column].dataset.sort);
  if (!one || !other) return !one - !other;
  return way * (column && !isNaN(one - other) ? one - other : names.compare(one, other));
};

function show() {
  const { find = "", group, sort, down } = view();
  const column = heads.findIndex((head) => head.textContent === sort);
  for (const row of rows) {
    const named = row.cells[0].textContent.toLowerCase().includes(find.trim().toLowerCase());
    row.hidden = !named || Boolean(group && row.dataset.group !== group);
  }
  table.append(...[...rows].sort(column < 0 ? byUrgency : byColumn(column, down ? -1 : 1)));
  heads.forEach((head, at) => (head.ariaSort = at !== column ? null : down ? "descending" : "ascending"));
  for (const tally of tallies) {
    const members = rows.filter((row) => row.dataset.group === tally.value).length;
    tally.querySelector("strong").textContent = members;
    tally.hidden = members === 0 && group !== tally.value;
    tally.ariaPressed = group === tally.value;
  }
  search.value = find;
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = shown < rows.length ? `Showing ${shown} of ${rows.length}` : "";
}

function markStale() {
  for (const row of rows) {
    const time = row.querySelector("time");
    const ago = time && ageOf(time.dateTime);
    if (ago) row.querySelector(".age").textContent = `${ago} ago`;
    if (!isStale(row) || ["failed", "stale"].includes(row.dataset.group)) continue;
    row.dataset.group = "stale";
    row.cells[1].prepend(document.getElementById("stale-pill").content.cloneNode(true));
  }
  show();
}

for (const tally of tallies) {
  tally.addEventListener("click", () => change({ group: view().group !== tally.value && tally.value }));
}
// A third click goes back to the order of urgency.
for (const head of heads) {
  head.addEventListener("click", () => {
    change({ sort: head.ariaSort !== "descending" && head.textContent, down: head.ariaSort === "ascending" });
  });
}
for (const button of document.querySelectorAll("button")) button.disabled = false;
search.hidden = false;
search.addEventListener("input", () => change({ find: search.value }));
addEventListener("hashchange", show);
keepCurrent(markStale);
