// Putting the page together. The words come first, and stand even if the map cannot be drawn.

const ROOM_ABOVE_CURVE = 600; // pixels, on Letter paper

function showWords(report, record) {
  const each = (tag, texts) => texts.map((text) => element(tag, text));
  document.querySelector("h1").textContent = record.title;
  byId("figures").append(
    ...report.figures.map(([label, value]) =>
      element("div", [element("dt", label), element("dd", value)]),
    ),
  );
  byId("answer").append(...each("p", record.answer));
  byId("cautions").append(
    ...record.cautions.map((text) =>
      element("li", [element("b", "Check: "), element("span", text)]),
    ),
  );
  byId("assumptions").append(...each("li", record.assumptions));
  for (const [name, value] of Object.entries({ ...record.inputs, ...record.model })) {
    byId("inputs").append(
      element("dt", name.replaceAll("_", " ")),
      element("dd", spelledOut(value) || "none"),
    );
  }
  const program = document.querySelector("meta[name=generator]").content;
  document.querySelector("footer").textContent =
    `A planning estimate, not a forecast. In an emergency, follow official instructions. ${record.credit}. Made with ${program}.`;
  document.querySelector("main").hidden = false;
}

function spelledOut(value) {
  if (Array.isArray(value)) return value.map(spelledOut).join("; ");
  if (value === null || typeof value !== "object") return String(value ?? "");
  return Object.entries(value)
    .map(([name, part]) => `${name} ${spelledOut(part)}`)
    .join(", ");
}

function showTables(tables, hasMap, choose) {
  const sections = tables.map((table) => tableSection(table, hasMap && choose));
  if (hasMap && sections.length) byId("beside").append(sections.shift());
  byId("tables").append(...sections);
}

async function showMap(packed, report, chart) {
  const atlas = await unpackAtlas(packed);
  const map = new RoadMap(atlas, report);
  showLegend(map);
  if (atlas.loads) showSlider(map, chart, report.kind);
  const routes =
    atlas.homes.x.length && atlas.flows.paths.count ? ", or a neighbourhood for its route" : "";
  byId("map-note").append(
    element(
      "span",
      `Click a symbol for its details${routes}. ${atlas.loads ? "Slide to see the traffic over time. " : ""}`,
      { id: "map-hint" },
    ),
    element(
      "span",
      atlas.abridged
        ? "The smallest streets and flows are left out, to keep this page usable."
        : "",
    ),
  );
  return map;
}

function redrawForPaper(map, chart) {
  for (const [event, printing] of [
    ["beforeprint", true],
    ["afterprint", false],
  ]) {
    window.addEventListener(event, () => {
      document.body.classList.toggle("printing", printing);
      // On paper the map needs a page to itself, so the curve goes under the answer if it fits.
      const fits = printing && document.querySelector("header").offsetHeight < ROOM_ABOVE_CURVE;
      byId("explorer")[fits ? "before" : "after"](byId("arrivals"));
      map?.refit();
      chart?.draw();
    });
  }
}

async function main() {
  const [report, record] = ["report", "provenance"].map((id) => JSON.parse(byId(id).textContent));
  const packed = byId("atlas").textContent;
  let [map, selector] = [null, null];
  showWords(report, record);
  byId("explorer").hidden = !packed;
  showTables(report.tables, Boolean(packed), (layer, row) => selector?.chooseRow(layer, row));
  const chart = report.arrivals && new ArrivalChart(report.arrivals);
  try {
    map = packed ? await showMap(packed, report, chart) : null;
    selector = map && new Selector(map);
  } catch (error) {
    byId("map-note").textContent = "This browser could not draw the map. Please try a newer one.";
    throw error;
  }
  redrawForPaper(map, chart);
  document.body.classList.add("ready");
}

main();
