const asOf = document.getElementById("as-of");
const banner = document.getElementById("old-data");
keepCurrent(() => {
  const ago = asOf && ageOf(asOf.dateTime);
  if (ago) document.getElementById("age").textContent = ` · ${ago} ago`;
  if (!banner || !isStale(banner)) return;
  const age = ageOf(banner.dataset.ends);
  if (banner.hidden) document.title = `Stale: ${document.title}`;
  document.body.classList.add("is-stale");
  banner.querySelector("strong").textContent = `Stale: this data ${age ? `is ${age} old` : "ends in the future"}.`;
  banner.hidden = false;
});
