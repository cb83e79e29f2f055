// Sort and filter the markers, and draw the one that is opened.
// Users' text is only ever set as textContent, so it stays text.
"use strict";

const details = JSON.parse(document.getElementById("details").textContent);
const body = document.querySelector(".list tbody");
const heads = [...document.querySelectorAll(".list th")];
const rows = [...body.rows];
const tools = document.querySelector(".tools");
const opened = document.getElementById("opened");
const byName = new Intl.Collator(undefined, { numeric: true });

function numberIn(cell) {
  return parseFloat(cell.dataset.v ?? cell.textContent.replace("≤", "").replace("−", "-"));
}

function sortBy(column) {
  const head = heads[column];
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const isNumeric = head.classList.contains("n");
  const keyed = rows.map((row) => {
    const cell = row.cells[column];
    return { row, key: isNumeric ? numberIn(cell) : cell.textContent };
  });
  // Cells without a number come last, either way.
  const compare = isNumeric
    ? (a, b) => isNaN(a.key) - isNaN(b.key) || sign * (a.key - b.key) || 0
    : (a, b) => sign * byName.compare(a.key, b.key);
  const sorted = document.createDocumentFragment();
  body.replaceChildren();
  for (const { row } of keyed.sort(compare)) sorted.append(row);
  body.append(sorted);
  for (const each of heads) each.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

function filterBy(text) {
  const wanted = text.trim().toLowerCase();
  for (const row of rows) {
    const [name, direction] = row.cells;
    row.hidden = !`${name.textContent} ${direction.textContent}`.toLowerCase().includes(wanted);
  }
  const nShown = rows.filter((row) => !row.hidden).length;
  tools.querySelector("small").textContent = `${nShown} of ${rows.length}`;
}

// A byte of 0 is no value, and 1 to 255 run from the lowest to the highest.
function bytes(text) {
  return Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
}

function draw(parent, name, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const key in attributes) element.setAttribute(key, attributes[key]);
  element.textContent = text;
  parent.append(element);
}

function dots(marker) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.setAttribute("viewBox", "0 0 420 240");
  const left = 66;
  const step = (420 - left) / marker.dots.length;
  const y = (value) => (value ? 196 - (186 * (value - 1)) / 254 : 212);
  draw(svg, "path", { d: `M${left} ${y(1)}V${y(255)}`, stroke: "#aab2ba" });
  draw(svg, "text", { x: left - 6, y: y(1) + 4, "text-anchor": "end" }, marker.range[0]);
  draw(svg, "text", { x: left - 6, y: y(255) + 4, "text-anchor": "end" }, marker.range[1]);
  marker.dots.map(bytes).forEach((values, at) => {
    const x = left + step * (at + 0.5);
    const colour = details.colours[at];
    values.forEach((value, i) => {
      const cx = x + 0.56 * step * (((i * 0.618 + 0.5) % 1) - 0.5);
      const look = value ? { fill: colour } : { fill: "none", stroke: colour };
      draw(svg, "circle", { cx, cy: y(value), r: 3, opacity: 0.75, ...look });
    });
    const middle = (values.length - 1) / 2;
    const median = (y(values[Math.floor(middle)]) + y(values[Math.ceil(middle)])) / 2;
    draw(svg, "path", { d: `M${x - 0.36 * step} ${median}h${0.72 * step}`, stroke: "#39434d", "stroke-width": 2 });
    const name = details.classes[at];
    const most = Math.max(Math.floor(step / 7), 2);
    const label = name.length > most ? `${name.slice(0, most - 1)}…` : name;
    draw(svg, "text", { x, y: 234, "text-anchor": "middle" }, label);
  });
  return svg;
}

function ionImage(marker) {
  const values = bytes(marker.image);
  const canvas = document.createElement("canvas");
  canvas.width = details.imageWidth;
  canvas.height = values.length / canvas.width;
  const pen = canvas.getContext("2d");
  values.forEach((value, at) => {
    if (!value) return;
    pen.fillStyle = details.shades[value - 1];
    pen.fillRect(at % canvas.width, Math.floor(at / canvas.width), 1, 1);
  });
  return canvas;
}

function openMarker(row) {
  const marker = details.markers[rows.indexOf(row)];
  const [name, direction, auc, interval] = [...row.cells].map((cell) => cell.textContent);
  const summary = document.createElement("span");
  summary.textContent = `AUC ${auc} (${interval}), ${direction}`;
  opened.querySelector("h3").replaceChildren(name, summary);
  opened.querySelector("div").replaceChildren(dots(marker), ...(marker.image ? [ionImage(marker)] : []));
  opened.querySelector("small").textContent = [
    details.isThinned && "The dots are an even draw, by rank.",
    marker.dots.some((own) => bytes(own).includes(0)) && "Rings were not detected.",
    marker.image && "The ion image may be thinned, to keep this file small.",
  ].filter(Boolean).join(" ");
  body.querySelector("[aria-current]")?.removeAttribute("aria-current");
  row.setAttribute("aria-current", "true");
  opened.hidden = false;
  opened.scrollIntoView({ block: "nearest" });
}

heads.forEach((head, column) => head.addEventListener("click", () => sortBy(column)));
tools.querySelector("input").addEventListener("input", (event) => filterBy(event.target.value));
body.addEventListener("click", (event) => openMarker(event.target.closest("tr")));
tools.hidden = false;
filterBy("");
