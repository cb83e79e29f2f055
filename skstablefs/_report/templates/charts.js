// Draw a picture as plot/_charts/marks.py describes it, into one SVG of any width.

const PRINT_SCALE = 300 / 96; // a bitmap's pixels for each of the screen's, at 300 dpi
const MOST_LARGE_DOTS = 300;
const CHART_GAP = 14;
const BAR_WIDTH = 9; // of a colour bar
const MOST_STRETCH = 1.7; // of a chart's own width, where its row has room

function shadesOf(colours) {
  const stops = colours.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  return (share) => {
    const place = Math.min(Math.max(share || 0, 0), 1) * (stops.length - 1);
    const at = Math.min(Math.floor(place), stops.length - 2);
    return stops[at].map((value, i) => value + (place - at) * (stops[at + 1][i] - value));
  };
}

// A viewer would blur a bitmap of single cells, so it is enlarged here.
function bitmap(parent, mark, x, y, width, height) {
  const [nRows, nColumns] = mark.values.shape;
  const [low, high] = mark.limits;
  const shade = shadesOf(mark.colours);
  const pixels = new ImageData(nColumns, nRows);
  mark.values.forEach((value, at) => {
    if (!isNaN(value)) pixels.data.set([...shade((value - low) / (high - low)), 255], 4 * at);
  });
  const cells = Object.assign(document.createElement("canvas"), { width: nColumns, height: nRows });
  cells.getContext("2d").putImageData(pixels, 0, 0);
  const size = { width: Math.ceil(PRINT_SCALE * width), height: Math.ceil(PRINT_SCALE * height) };
  const large = Object.assign(document.createElement("canvas"), size);
  const pen = Object.assign(large.getContext("2d", { willReadFrequently: true }), { imageSmoothingEnabled: false });
  pen.drawImage(cells, 0, 0, large.width, large.height);
  const image = draw(parent, "image", { x, y, width, height, preserveAspectRatio: "none" });
  image.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", large.toDataURL());
}

const barTicks = (mark) => roundNumbers(...mark.limits, 4).map((value) => [value, numberText(value)]);
const barRoom = (mark) => BAR_WIDTH + 12 + widest(barTicks(mark).map(([, text]) => text)) + LINE;

function colourBar(parent, mark, frame) {
  const height = Math.min(0.7 * frame.height, 130);
  const [left, top] = [frame.left + frame.width + 7, frame.top + (frame.height - height) / 2];
  const [low, high] = mark.limits;
  const values = Object.assign(Float64Array.from({ length: 64 }, (_, at) => 1 - at / 63), { shape: [64, 1] });
  bitmap(parent, { ...mark, values, limits: [0, 1] }, left, top, BAR_WIDTH, height);
  for (const [value, text] of barTicks(mark)) {
    write(parent, text, left + BAR_WIDTH + 3, top + (height * (high - value)) / (high - low) + 4);
  }
  const look = { transform: "rotate(-90)", "text-anchor": "middle" };
  write(parent, mark.label, -top - height / 2, left + barRoom(mark) - 9, look);
}

const pointOf = (mark, at, frame) => `${frame.x(mark.x[at]).toFixed(1)} ${frame.y(mark.y[at]).toFixed(1)}`;

const strokeOf = (line) => ({
  fill: "none",
  stroke: line.colour,
  "stroke-width": line.width,
  "stroke-linejoin": "round",
  "stroke-dasharray": line.is_dashed ? "5 3" : "none",
});

const MARKS = {
  Image(parent, mark, frame) {
    const [nRows, nColumns] = mark.values.shape.map((count) => count * mark.step);
    const [x, y] = [frame.x(-0.5), frame.y(mark.top - 0.5)];
    bitmap(parent, mark, x, y, frame.x(nColumns - 0.5) - x, frame.y(mark.top + nRows - 0.5) - y);
    if (mark.label) colourBar(parent, mark, frame);
  },

  Line(parent, mark, frame) {
    let [d, command] = ["", "M"];
    mark.x.forEach((x, at) => {
      const isGap = isNaN(x + mark.y[at]);
      if (!isGap) d += command + pointOf(mark, at, frame);
      command = isGap ? "M" : "L";
    });
    draw(parent, "path", { d, ...strokeOf(mark) });
  },

  // One path for each colour keeps tens of thousands of dots quick.
  Dots(parent, mark, frame) {
    const codes = mark.codes ?? new Uint8Array(mark.x.length);
    // A few markers stay large among many other features.
    const nMarked = mark.are_features ? codes.filter(Boolean).length : codes.length;
    const counts = mark.colours.map((_, code) => (code ? nMarked : codes.length));
    const half = 0.36 * (frame.x(1) - frame.x(0));
    const shapes = counts.map((count) => (count <= MOST_LARGE_DOTS ? 3.2 : 2)).map((r) => ({
      dot: `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
      tick: "m0 -3.5v7",
      bar: `m${-half} 0h${2 * half}`,
    })[mark.shape]);
    const paths = mark.colours.map(() => "");
    mark.x.forEach((x, at) => {
      if (!isNaN(x + mark.y[at])) paths[codes[at]] += `M${pointOf(mark, at, frame)}${shapes[codes[at]]}`;
    });
    mark.colours.forEach((colour, code) => {
      const line = { stroke: colour, "stroke-width": mark.shape === "bar" ? 2 : 1 };
      const look = mark.shape === "dot" ? { fill: colour, "fill-opacity": 0.8 } : line;
      if (paths[code]) draw(parent, "path", { class: mark.shape, d: paths[code], ...look });
    });
  },

  Texts(parent, mark, frame) {
    mark.texts.forEach((text, at) => {
      const [x, y, width] = [frame.x(mark.x[at]), frame.y(mark.y[at]) - 4, widthOf(text)];
      const left = [x + 1, x - 1 - width, frame.left].find((start) =>
        start >= frame.left && start + width >= x - 2 && start + width <= frame.left + frame.width + 8 &&
        frame.taken.every(([a, b, row]) => Math.abs(row - y) >= FONT || start > b + 3 || start + width < a - 3));
      if (left === undefined) return;
      frame.taken.push([left, left + width, y]);
      write(parent, text, left, y);
    });
  },
};

// Return the frame between the axes, and the height of the whole chart.
function drawChart(parent, chart, outerLeft, outerTop, outerWidth) {
  const [xLimits, yLimits] = [limitsOf(chart, "x"), limitsOf(chart, "y")];
  const titles = wrap(chart.title, outerWidth);
  const bar = chart.marks.find((mark) => mark.kind === "Image" && mark.label);
  let { height } = chart;
  const yAxis = leftAxis(chart.y, yLimits, height);
  let width = Math.max(outerWidth - yAxis.room - (bar ? barRoom(bar) : 10), 40);
  if (chart.aspect) {
    const shape = chart.aspect * Math.abs((yLimits[1] - yLimits[0]) / (xLimits[1] - xLimits[0]));
    height = Math.min(height, width * shape);
    width = height / shape;
  }
  const xAxis = bottomAxis(chart.x, xLimits, width);
  const [left, top] = [outerLeft + yAxis.room, outerTop + titles.length * LINE + 8];
  const x = (value) => left + (width * (value - xLimits[0])) / (xLimits[1] - xLimits[0]);
  const y = (value) => top + (height * (yLimits[1] - value)) / (yLimits[1] - yLimits[0]);
  const frame = { chart, left, top, width, height, bottom: top + height, x, y, taken: [] };
  titles.forEach((line, at) => write(parent, line, outerLeft, outerTop + FONT + at * LINE, { "font-weight": "bold" }));
  yAxis.paint(parent, frame);
  xAxis.paint(parent, frame);
  for (const mark of chart.marks) MARKS[mark.kind](parent, mark, frame);
  return { frame, bottom: frame.bottom + xAxis.room };
}

function rowsOfCharts(charts, width) {
  const rows = [[]];
  for (const chart of charts) {
    const needed = [...rows.at(-1), chart].reduce((sum, each) => sum + each.width, 0);
    if (rows.at(-1).length && needed > width) rows.push([]);
    rows.at(-1).push(chart);
  }
  return rows;
}

function drawLegend(parent, picture, top, width) {
  const entries = new Map();
  for (const mark of picture.charts.flatMap((chart) => chart.marks)) {
    mark.labels?.forEach((label, at) => entries.set(label, { fill: mark.colours[at] }));
    if (mark.kind === "Line") entries.set(mark.label, strokeOf(mark));
  }
  entries.delete("");
  let [x, y] = [0, top + FONT];
  for (const [label, look] of entries) {
    if (x && x + LINE + widthOf(label) > width) [x, y] = [0, y + LINE];
    if (look.stroke) draw(parent, "path", { d: `M${x} ${y - 4}h13`, ...look });
    else draw(parent, "circle", { cx: x + 6, cy: y - 4, r: 4.5, ...look });
    wrap(label, width - LINE).forEach((line, at) => write(parent, line, x + LINE, (y += at ? LINE : 0)));
    x += 2 * LINE + widthOf(label);
  }
  return entries.size ? y + 6 : top;
}

// Return the SVG, and the frames of its charts.
function drawPicture(picture, width) {
  const svg = draw(null, "svg", { "font-family": FAMILY, "font-size": FONT, fill: INK, role: "img" });
  svg.setAttribute("aria-label", `${picture.title}. ${picture.subtitle}`);
  const paper = draw(svg, "rect", { fill: "#fff", width });
  let top = 0;
  for (const line of wrap(picture.title, width, "bold 15px")) {
    write(svg, line, 0, (top += 19) - 4, { "font-size": 15, "font-weight": "bold" });
  }
  for (const line of wrap(picture.subtitle, width)) write(svg, line, 0, (top += LINE) - 2);
  const frames = [];
  const rows = rowsOfCharts(picture.charts, width);
  const lengthOf = (row) => row.reduce((sum, chart) => sum + chart.width, 0);
  top += 6;
  for (const row of rows) {
    const stretch = Math.min((width - CHART_GAP * (row.length - 1)) / lengthOf(row), MOST_STRETCH);
    let [left, bottom] = [0, top];
    for (const chart of row) {
      const drawn = drawChart(svg, chart, left, top, stretch * chart.width);
      frames.push(drawn.frame);
      [left, bottom] = [left + stretch * chart.width + CHART_GAP, Math.max(bottom, drawn.bottom)];
    }
    top = bottom + 4;
  }
  const height = Math.ceil(drawLegend(svg, picture, top, width));
  paper.setAttribute("height", height);
  Object.entries({ width, height, viewBox: `0 0 ${width} ${height}` }).forEach((pair) => svg.setAttribute(...pair));
  return { svg, frames };
}
