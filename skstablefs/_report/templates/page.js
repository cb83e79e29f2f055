// Fill the page: the chosen test's features and pictures, and the samples.

const MZ_QUERY = /^(?:m\/?z\s*)?(\d+)(?:[.,](\d*))?(?:\s*(?:±|\+\/?-)\s*(\d*\.?\d+)\s*(ppm|da)?)?$/i;
const LEAST_DA = 0.01;
const LEAST_PPM = 50; // what a time-of-flight instrument may be off by
const byId = (id) => document.getElementById(id);

// Read a mass and its tolerance. Unless that is stated, it covers the last digit.
function massIn(query, reach) {
  const [, whole, digits = "", stated, unit] = MZ_QUERY.exec(query) ?? [];
  if (!whole) return null;
  const mz = +`${whole}.${digits}`;
  if (stated) return { mz, tolerance: unit?.toLowerCase() === "ppm" ? 1e-6 * mz * stated : +stated };
  return { mz, tolerance: Math.max(0.5 * 10 ** -digits.length, LEAST_DA, 1e-6 * LEAST_PPM * mz, reach) };
}

function startFeatures(study, cards) {
  const [names, ...descriptions] = study.names;
  const [opened, choice, showsAll] = [byId("opened"), byId("test"), byId("all")];
  const list = new List(byId("features"), open);
  const features = { name: (row) => [names, ...descriptions.slice(0, 1)].map((x) => cellOf(x, row)).filter(Boolean).join(" · "), open };
  let test;

  function cardOf(row) {
    const set = cards.find((each) => each.columns.includes(row));
    return set && pick(set.picture, set.columns.indexOf(row));
  }

  function open(row) {
    opened.replaceChildren();
    opened.hidden = false;
    if (cardOf(row)) {
      showFigure(opened, cardOf(row), features)();
    } else {
      const result = cellOf(test.columns[0], row);
      const why = result === "not selected" ? " The page has no room for its picture." : "";
      element(opened, "p", `${cellOf(names, row)} was ${result}.${why}`);
    }
    list.mark(row);
    opened.scrollIntoView({ block: "nearest" });
  }

  function filter() {
    let rows = [...test.order];
    let reason;
    if (list.query) {
      const [holds, mass] = [list.matcher(), study.mz && massIn(list.query, study.reach)];
      const isNear = (row) => mass && Math.abs((study.mz[row] ?? NaN) - mass.mz) <= mass.tolerance;
      rows = rows.filter((row) => isNear(row) || holds(row));
      if (mass) reason = `filtered by “${list.query}”, or m/z within ${+mass.tolerance.toPrecision(2)}`;
    } else if (!showsAll.checked && test.nListed < rows.length) {
      rows = rows.slice(0, test.nListed);
      reason = test.nMarkers ? "the markers" : "the best, though none is a marker";
    }
    if (!rows.includes(list.current)) {
      opened.hidden = true;
      list.mark(null);
    }
    list.show(rows);
    list.tell(test.order.length, study.noun, reason);
  }

  function choose() {
    const chosen = +(choice?.value ?? 0);
    test = study.tests[chosen];
    for (const each of document.querySelectorAll("[data-test]")) each.hidden = +each.dataset.test !== chosen;
    list.setColumns([names, ...descriptions.slice(0, 1), ...test.columns, ...descriptions.slice(1)]);
    filter();
    const pictures = { volcano: [test.volcano], "heat-map": [test.heatMap], cards: test.pictured.map(cardOf) };
    // All places are made before any is drawn, as they share their row's width.
    const draws = Object.entries(pictures).flatMap(([id, own]) => {
      byId(id).replaceChildren();
      return own.filter(Boolean).map((picture) => showFigure(byId(id), picture, features));
    });
    draws.forEach((redraw) => redraw());
  }

  list.input.addEventListener("input", filter);
  showsAll.addEventListener("change", filter);
  choice?.addEventListener("change", choose);
  choose();
  return features;
}

function startSamples(columns) {
  const list = new List(byId("sample-list"));
  const all = [...columns[0].codes.keys()];
  // The outliers come first, from the most remote.
  const urgency = (row) => (cellOf(columns.at(-1), row) === "outlier" ? +cellOf(columns.at(-2), row) : 0);
  all.sort((a, b) => urgency(b) - urgency(a));
  const filter = () => {
    list.show(all.filter(list.matcher()));
    list.tell(all.length, "sample");
  };
  list.setColumns(columns);
  list.input.addEventListener("input", filter);
  filter();
}

async function start() {
  const [study, cards] = await Promise.all([unpack("study-data"), unpack("cards-data")]);
  byId("fallback").hidden = true;
  document.body.classList.add("live");
  const features = startFeatures(study, cards);
  startSamples(study.samples);
  for (const place of document.querySelectorAll("[data-picture]")) {
    showFigure(place, study.pictures[place.dataset.picture], features)();
  }
  addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((each) => (each.open = true)));
}

start();
