const table = document.querySelector("tbody");
const rows = [...table.rows];
const tallies = [...document.querySelectorAll(".tally")];
const search = document.querySelector("input");
let chosen = null;

function filter() {
  const wanted = search.value.trim().toLowerCase();
  for (const row of rows) {
    const named = row.cells[0].textContent.toLowerCase().includes(wanted);
    row.hidden = !named || (chosen !== null && row.dataset.group !== chosen);
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = shown < rows.length ? `Showing ${shown} of ${rows.length}` : "";
}

function markStale() {
  let changed = false;
  for (const row of rows) {
    const time = row.querySelector("time");
    const ago = time && ageOf(time.dateTime);
    if (ago) row.querySelector(".age").textContent = `${ago} ago`;
    if (!isStale(row) || ["failed", "stale"].includes(row.dataset.group)) continue;
    row.dataset.group = "stale";
    const stale = document.getElementById("stale-pill").content.cloneNode(true);
    stale.querySelector("small").textContent = `was: ${row.cells[1].textContent}`;
    row.cells[1].replaceChildren(stale);
    changed = true;
  }
  if (!changed) return;
  for (const tally of tallies) {
    const members = rows.filter((row) => row.dataset.group === tally.value);
    tally.querySelector("strong").textContent = members.length;
    tally.hidden = members.length === 0 && chosen !== tally.value;
    table.append(...members);
  }
  table.prepend(...table.querySelectorAll(".alarm"));
  filter();
}

for (const tally of tallies) {
  tally.disabled = false;
  tally.addEventListener("click", () => {
    chosen = chosen === tally.value ? null : tally.value;
    for (const other of tallies) other.setAttribute("aria-pressed", other.value === chosen);
    filter();
  });
}
search.hidden = false;
search.addEventListener("input", filter);
keepCurrent(markStale);
