// Numbers in words, as the rest of roadflow writes them.

function whole(amount) {
  return amount > 0 && amount < 0.5 ? "under 1" : Math.round(amount).toLocaleString("en-US");
}

function counted(amount, noun) {
  return `${whole(amount)} ${noun}${amount > 0 && amount < 1.5 ? "" : "s"}`;
}

function percent(share) {
  return share > 0 && share < 0.005 ? "under 1%" : `${Math.round(share * 100)}%`;
}

function duration(minutes) {
  if (minutes < 9.95) return `${Number(minutes.toFixed(1))} min`;
  const hours = Math.floor(Math.round(minutes) / 60);
  const rest = Math.round(minutes) % 60;
  return hours ? `${hours} h ${String(rest).padStart(2, "0")} min` : `${rest} min`;
}

/** A round time, short enough for an axis. */
function clock(minutes) {
  return duration(minutes)
    .replace(" 00 min", "")
    .replace(/(h \d+) min/, "$1");
}
