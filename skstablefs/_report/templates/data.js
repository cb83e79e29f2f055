// Unpack what packing.py packed.

const bytesOf = (text) => {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return bytes;
};
const WHOLE = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array };
const wholeNumbers = (packed) => new WHOLE[packed.size](bytesOf(packed.bytes).buffer);

// A value for each of many features. `at` gives that of one.
class Each {
  constructor(at) {
    this.at = at;
  }
}

// A step of 0 is no value, and the others run from a row's lowest to its highest.
function rowsOf(packed) {
  const steps = wholeNumbers(packed);
  const ends = new Float64Array(bytesOf(packed.ends).buffer);
  const length = packed.shape.reduce((a, b) => a * b, 1);
  const nSteps = 256 ** packed.size - 2;
  return (row) => {
    const [low, high] = ends.subarray(2 * row);
    const own = steps.subarray(row * length, (row + 1) * length);
    const values = Float64Array.from(own, (x) => (x ? low + ((high - low) * (x - 1)) / nSteps : NaN));
    return Object.assign(values, { shape: packed.shape });
  };
}

function revived(value) {
  if (Array.isArray(value)) return value.map(revived);
  if (value === null || typeof value !== "object") return value;
  if (value.kind === "Whole") return Object.assign(wholeNumbers(value), { shape: value.shape });
  if (value.kind === "Numbers") return rowsOf(value)(0);
  if (value.kind === "Rows") return new Each(rowsOf(value));
  if (value.kind === "Each") return new Each((at) => value.values[at]);
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, revived(each)]));
}

async function unpack(id) {
  const bytes = bytesOf(document.getElementById(id).textContent);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return revived(await new Response(stream).json());
}

// Return a picture, or a part of one, for a single one of its features.
function pick(part, at) {
  if (part instanceof Each) return part.at(at);
  if (Array.isArray(part)) return part.map((each) => pick(each, at));
  if (!part?.kind) return part;
  return Object.fromEntries(Object.entries(part).map(([name, each]) => [name, pick(each, at)]));
}
