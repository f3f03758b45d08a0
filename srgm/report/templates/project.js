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

// Some browsers leave folded parts off the paper.
addEventListener("beforeprint", () => {
  const folded = document.querySelectorAll("details:not([open])");
  folded.forEach((fold) => (fold.open = true));
  addEventListener("afterprint", () => folded.forEach((fold) => (fold.open = false)), { once: true });
});
