// A picture on the page: it fits its place, names what is pointed at, and can be saved.

const REACH = 12; // from the pointer to a dot, in pixels
const PIXELS_PER_METRE = Math.round(300 / 0.0254);
const tip = document.getElementById("tip");

function element(parent, name, text = "", className = "") {
  const made = Object.assign(document.createElement(name), { textContent: text });
  if (className) made.className = className;
  parent?.append(made);
  return made;
}

function checksum(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

// A canvas writes no resolution, so PNG's chunk for it goes in after the header.
function withResolution(png) {
  const chunk = new DataView(new ArrayBuffer(21));
  [9, 0x70485973, PIXELS_PER_METRE, PIXELS_PER_METRE].forEach((word, at) => chunk.setUint32(4 * at, word));
  chunk.setUint8(16, 1);
  chunk.setUint32(17, checksum(new Uint8Array(chunk.buffer, 4, 13)));
  return new Blob([png.slice(0, 33), chunk, png.slice(33)], { type: "image/png" });
}

const FORMATS = {
  svg: async (text) => new Blob([text], { type: "image/svg+xml" }),
  async png(text) {
    const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
    await image.decode();
    const size = { width: PRINT_SCALE * image.width, height: PRINT_SCALE * image.height };
    const canvas = Object.assign(document.createElement("canvas"), size);
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return withResolution(await new Promise((resolve) => canvas.toBlob(resolve)));
  },
};

// Return the name of the dot or the cell at a point, and its feature if it is one.
function pointedAt(frames, x, y, featureName) {
  let [nearest, found] = [REACH, null];
  for (const frame of frames) {
    const { marks, x: across, y: down } = frame.chart;
    for (const mark of marks.filter((each) => each.names?.length || each.are_features)) {
      mark.x.forEach((value, at) => {
        const distance = Math.hypot(frame.x(value) - x, frame.y(mark.y[at]) - y);
        if (!(distance < nearest)) return;
        const name = mark.are_features ? featureName(at) : mark.names[at];
        [nearest, found] = [distance, { name, feature: mark.are_features ? at : null }];
      });
    }
    const placeOf = (pixel, scale) => Math.round((pixel - scale(0)) / (scale(1) - scale(0)));
    const [row, column] = [down.names[placeOf(y, frame.y)], across.names[placeOf(x, frame.x)]];
    if (row && x > frame.left) found ??= { name: column ? `${row} in ${column}` : row, feature: null };
  }
  return found;
}

// `features` has the name of each, and opens one.
function showFigure(parent, picture, features) {
  const figure = element(parent, "figure");
  const [place, tools] = [element(figure, "div"), element(figure, "figcaption", "Save as ")];
  let drawn;
  const redraw = () => {
    const width = Math.floor(place.clientWidth);
    if (!width || width === drawn?.svg.viewBox.baseVal.width) return;
    drawn = drawPicture(picture, width);
    place.replaceChildren(drawn.svg);
  };
  const target = (event) => {
    const box = drawn.svg.getBoundingClientRect();
    return pointedAt(drawn.frames, event.clientX - box.left, event.clientY - box.top, features.name);
  };
  const point = (event) => {
    const found = target(event);
    Object.assign(tip, { hidden: !found, textContent: found?.name ?? "" });
    tip.style.left = `${Math.max(Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20), 0)}px`;
    tip.style.top = `${event.clientY + 14}px`;
    return found?.feature ?? null;
  };
  place.addEventListener("pointermove", (event) => (place.style.cursor = point(event) === null ? "" : "pointer"));
  place.addEventListener("pointerleave", () => (tip.hidden = true));
  place.addEventListener("click", (event) => {
    const feature = point(event);
    if (feature !== null) features.open(feature);
  });
  for (const format in FORMATS) {
    const button = element(tools, "button", format.toUpperCase());
    button.setAttribute("aria-label", `Save ${picture.title} as ${format.toUpperCase()}`);
    button.addEventListener("click", async () => {
      const file = await FORMATS[format](new XMLSerializer().serializeToString(drawn.svg));
      const name = picture.title.replace(/[^\p{L}\p{N}.]+/gu, "_").slice(0, 80);
      const link = { href: URL.createObjectURL(file), download: `${name}.${format}` };
      Object.assign(document.createElement("a"), link).click();
    });
  }
  // Drawing changes the figure's height, which must not happen within the observer.
  new ResizeObserver(() => requestAnimationFrame(redraw)).observe(place);
  return redraw;
}
