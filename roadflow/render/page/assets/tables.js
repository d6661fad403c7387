// The tables, whose rows lead to the map.

const FIRST_ROWS = { bottlenecks: 12, pockets: 10, scenarios: Infinity, other: 8 };

/** `choose(layer, row)` shows a row on the map; without it the rows are not links. */
function tableSection(table, choose) {
  const align = (place) => ({ class: table.columns[place].numeric ? "numeric" : "" });
  const headings = table.columns.map(({ heading }, place) =>
    element("th", heading, { scope: "col", ...align(place) }),
  );
  const body = element("tbody");
  const note = element("p", "", { class: "note" });
  const list = (count) => {
    const rows = table.rows.slice(0, count);
    body.replaceChildren(...rows.map((row, place) => tableRow(table, row, place, align, choose)));
    note.textContent =
      rows.length < table.count ? `The first ${whole(rows.length)} of ${whole(table.count)}.` : "";
  };
  const first = FIRST_ROWS[table.layer] ?? FIRST_ROWS.other;
  const more = button(
    `Show ${table.rows.length < table.count ? "" : "all "}${whole(table.rows.length)}`,
    () => {
      list(Infinity);
      more.remove();
    },
    { class: "plain more" },
  );
  const short = table.rows.length <= first + 2;
  list(short ? Infinity : first);
  return element(
    "section",
    [
      element("h2", table.title),
      table.note &&
        element("p", table.note, { class: table.layer === "bottlenecks" ? "note prompt" : "note" }),
      element("table", [element("thead", [element("tr", headings)]), body]),
      element("div", [note, !short && more], { class: "rest" }),
    ],
    { id: table.layer },
  );
}

function tableRow(table, { row, cells, under, alarming }, place, align, choose) {
  const [name, ...rest] = cells;
  // The button is for the keyboard: its click rises to the row.
  const title = choose
    ? element("button", name, { type: "button", class: "plain" })
    : element("span", name);
  const figures = rest.map((text, i) => {
    const { bars } = table.columns[i + 1];
    if (!bars) return element("td", text, align(i + 1));
    return element("td", [bar(bars[place], bars[0]), element("span", text)], {
      class: "numeric charted",
    });
  });
  const line = element(
    "tr",
    [element("td", [title, under && element("small", under)]), ...figures],
    { "data-row": row },
  );
  line.classList.toggle("alarming", alarming);
  line.classList.toggle("linked", Boolean(choose));
  if (choose) line.addEventListener("click", () => choose(table.layer, row));
  return line;
}

/** A bar, with a tick at the length of the base's. */
function bar(length, base) {
  return svg(
    "svg",
    { class: "bar", viewBox: "0 0 101 10", preserveAspectRatio: "none", "aria-hidden": true },
    [
      svg("rect", { y: 1, width: 100 * length, height: 8 }),
      svg("path", {
        d: `M${100 * base} 0v10`,
        stroke: "#1d2530",
        "vector-effect": "non-scaling-stroke",
      }),
    ],
  );
}

function markChosenRow([layer, row] = []) {
  document.querySelector("tr.chosen")?.classList.remove("chosen");
  if (layer) byId(layer)?.querySelector(`[data-row="${row}"]`)?.classList.add("chosen");
}
