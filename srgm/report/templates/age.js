// A page holds no clock, so the age of its data is worked out whenever it is opened.
const AGE_UNITS = JSON.parse(document.body.dataset.ageUnits);

function ageOf(time) {
  const hours = (Date.now() - Date.parse(time)) / 3.6e6;
  if (hours < 0) return "";
  const found = AGE_UNITS.find(([least]) => hours >= least);
  if (!found) return "less than an hour";
  const count = Math.floor(hours / found[1]);
  return `${count} ${found[2]}${count === 1 ? "" : "s"}`;
}

function isStale({ dataset }) {
  return Date.now() < Date.parse(dataset.since) || Date.now() > Date.parse(dataset.until);
}

// A tab that is left open, or a wall display, must go stale too.
function keepCurrent(update) {
  update();
  setInterval(update, 600_000);
  document.addEventListener("visibilitychange", update);
}
