// Text, and the axes of a chart. Users' text is only ever set as textContent.

const SVG = "http://www.w3.org/2000/svg";
const FAMILY = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const FONT = 12;
const LINE = 16; // the height of a line of text
const INK = "#39434d";
const GREY = "#aab2ba";
const FLOOR_SHARE = 0.1; // of an axis, above its floor, which has no numbers
const ruler = document.createElement("canvas").getContext("2d");

function draw(parent, name, attributes = {}) {
  const element = document.createElementNS(SVG, name);
  for (const key in attributes) element.setAttribute(key, attributes[key]);
  parent?.append(element);
  return element;
}

function write(parent, text, x, y, attributes = {}) {
  // XML has no place for these letters, so a saved file would not open.
  const legal = text.replace(/[\ufffe\uffff]|\p{Surrogate}/gu, " ");
  draw(parent, "text", { x: x.toFixed(1), y: y.toFixed(1), ...attributes }).textContent = legal;
}

function widthOf(text, font = `${FONT}px`) {
  ruler.font = `${font} ${FAMILY}`;
  return ruler.measureText(text).width;
}

const widest = (texts) => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

// Break a text at its spaces, and within a word only if that fills a line by itself.
function wrap(text, width, font) {
  const lines = [""];
  for (const word of text.split(/(?<= )/)) {
    for (const piece of widthOf(word.trimEnd(), font) > width ? [...word] : [word]) {
      if (lines.at(-1) && widthOf((lines.at(-1) + piece).trimEnd(), font) > width) lines.push("");
      lines[lines.length - 1] += piece;
    }
  }
  return text ? lines : [];
}

function limitsOf(chart, which) {
  if (chart[which].limits) return chart[which].limits;
  let [low, high] = [Infinity, -Infinity];
  for (const mark of chart.marks) {
    mark[which]?.forEach((value, at) => {
      if (isNaN(mark.x[at] + mark.y[at])) return;
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    });
  }
  if (low > high) return [0, 1];
  const margin = 0.05 * (high - low) || 0.5;
  return [low - margin, high + margin];
}

function numberText(value) {
  const size = Math.abs(value);
  const rounded = +value.toPrecision(8);
  const text = size && (size < 1e-3 || size >= 1e5) ? rounded.toExponential() : `${rounded}`;
  return text.replace("+", "").replaceAll("-", "−");
}

function roundNumbers(low, high, most, least = 0) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const digit = [1, 2, 5, 10].find((each) => (high - low) / (each * decade) <= most);
  const step = Math.max(digit * decade, least);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return length <= most + 1 ? Array.from({ length }, (_, at) => (first + at) * step) : [];
}

function roundLogs(low, high, most, least) {
  if (high - low < 1) return roundNumbers(10 ** low, 10 ** high, most, least).map(Math.log10);
  if (high - low > 2.5) return roundNumbers(low, high, most, 1);
  const decades = roundNumbers(low - 1, high, 4, 1);
  return decades.flatMap((x) => [x, x + Math.log10(3)]).filter((x) => low <= x && x <= high);
}

// Return the place and the text of each tick.
function ticksOf(axis, limits, most) {
  if (axis.is_hidden) return [];
  if (axis.names.length) return axis.names.map((name, at) => [at, name]);
  let [low, high] = [Math.min(...limits), Math.max(...limits)];
  const floor = axis.floor === null ? [] : [[axis.floor, axis.floor_name]];
  if (floor.length) low = axis.floor + FLOOR_SHARE * (high - axis.floor);
  const places = (axis.is_log ? roundLogs : roundNumbers)(low, high, most, axis.is_whole ? 1 : 0);
  return [...floor, ...places.map((x) => [x, numberText(axis.is_log ? 10 ** x : x)])];
}

// Each of these returns the room that an axis needs, and a function that draws it.

function leftAxis(axis, limits, height) {
  const ticks = ticksOf(axis, limits, Math.max(height / 40, 3));
  const linesOf = (text) => (axis.names.length ? [text] : text.split(" "));
  const titles = wrap(axis.title, height + 2 * LINE);
  const reach = ticks.length ? widest(ticks.flatMap(([, text]) => linesOf(text))) + 9 : 0;
  const room = reach + titles.length * LINE + 2;
  const paint = (parent, { left, top, y }) => {
    let path = axis.is_hidden || axis.names.length ? "" : `M${left} ${top}v${height}`;
    for (const [place, text] of ticks) {
      path += path && `M${left} ${y(place)}h-4`;
      linesOf(text).forEach((line, at) => write(parent, line, left - 6, y(place) + 4 + at * FONT, { "text-anchor": "end" }));
    }
    draw(parent, "path", { d: path, stroke: GREY });
    titles.forEach((line, at) => {
      const look = { transform: "rotate(-90)", "text-anchor": "middle" };
      write(parent, line, -top - height / 2, left - room + FONT + at * LINE, look);
    });
  };
  return { room, paint };
}

function bottomAxis(axis, limits, width) {
  const step = width / Math.abs(limits[1] - limits[0]);
  const isNamed = axis.names.length > 0;
  // Names that could not be read are left to the pointer.
  const ticks = isNamed && step < 9 ? [] : ticksOf(axis, limits, Math.max(width / 70, 3.6));
  const words = ticks.flatMap(([, text]) => text.split(" "));
  const isTurned = isNamed && widest(words) > step - 4;
  const linesOf = (text) => (isNamed && !isTurned ? wrap(text, step - 4) : [text]);
  const nLines = Math.max(0, ...ticks.map(([, text]) => linesOf(text).length));
  const reach = isTurned ? widest(ticks.map(([, text]) => text)) + 8 : nLines * LINE + 4;
  const titles = wrap(axis.title, width);
  const paint = (parent, { left, bottom, x }) => {
    let path = axis.is_hidden || isNamed ? "" : `M${left} ${bottom}h${width}`;
    for (const [place, text] of ticks) {
      path += path && `M${x(place)} ${bottom}v4`;
      if (isTurned) {
        const look = { transform: "rotate(-90)", "text-anchor": "end", "font-size": Math.min(FONT, step + 1) };
        write(parent, text, -bottom - 5, x(place) + 4, look);
      } else {
        linesOf(text).forEach((line, at) => write(parent, line.trimEnd(), x(place), bottom + (at + 1) * LINE, { "text-anchor": "middle" }));
      }
    }
    draw(parent, "path", { d: path, stroke: GREY });
    titles.forEach((line, at) => write(parent, line, left + width / 2, bottom + reach + FONT + 2 + at * LINE, { "text-anchor": "middle" }));
  };
  return { room: reach + titles.length * LINE + 4, paint };
}
