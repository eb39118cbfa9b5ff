// Fits LEDs into a box. Lengths are in pixels. A cell is the square that one LED and its glow take.

// The cell that is large enough to do without a further line.
const ENOUGH = { line: 20, wrappedLine: 32, uprightLine: 13, grid: 48 };
const LARGEST_CELL = 180;
const NATURAL_CELL = 64;
const NATURAL_HEIGHT = 420; // the most that a board or an upright line asks for
const UPRIGHT_CELL = 36;
const SMALLEST_LABELLED = { flat: 16, upright: 13, board: 72 };
const LABEL = { number: 12, name: 26, beside: 20 }; // the room that a label needs

/**
 * @typedef {object} Arrangement
 * @property {{x: number, y: number}[]} centres
 * @property {number} width of the room around each centre
 * @property {number} height of that room
 * @property {number} cell
 * @property {"none" | "number" | "name"} labels
 * @typedef {Pick<Options, "labels" | "vertical">} Wishes
 */

/**
 * Return the height that a card without a fixed one gives its picture.
 * @param {Layout} layout
 * @param {Wishes} wishes
 * @param {number} width
 */
export function naturalHeight(layout, wishes, width) {
  const count = Math.max(1, layout.leds.length);
  if (layout.shape === "board") {
    const ratio = layout.height / layout.width;
    return Math.min(NATURAL_HEIGHT, width * (wishes.vertical ? 1 / ratio : ratio));
  }
  if (wishes.vertical) return Math.min(NATURAL_HEIGHT, count * UPRIGHT_CELL);
  const lines = Math.ceil(count / Math.max(1, Math.floor(width / ENOUGH[layout.shape])));
  const pitch = width / Math.ceil(count / lines);
  const label = wishes.labels ? LABEL[labelsFor(pitch)] : 0;
  return Math.ceil(lines * (Math.min(Math.max(NATURAL_CELL, width / 16), pitch) + label));
}

/**
 * @param {Layout} layout
 * @param {Wishes} wishes
 * @param {number} width
 * @param {number} height
 * @returns {Arrangement}
 */
export function arrange(layout, wishes, width, height) {
  const place = layout.shape === "board" ? scale : wrap;
  const [along, across] = wishes.vertical ? [height, width] : [width, height];
  let flat = place(layout, wishes, along, across);
  const direction = wishes.vertical ? "upright" : "flat";
  if (flat.cell < SMALLEST_LABELLED[layout.shape === "board" ? "board" : direction]) {
    flat = place(layout, { ...wishes, labels: false }, along, across);
  }
  if (!wishes.vertical) return flat;
  const centres = flat.centres.map(({ x, y }) => ({ x: y, y: height - x }));
  return { ...flat, centres, width: flat.height, height: flat.width };
}

/**
 * @param {number} width that a label may take
 * @returns {"name" | "number"}
 */
function labelsFor(width) {
  return width >= 44 ? "name" : "number";
}

/**
 * Keep a board's shape, as large as fits.
 * @type {typeof arrange}
 */
function scale(layout, { labels }, width, height) {
  const cell = Math.min(LARGEST_CELL, width / layout.width, height / layout.height);
  const centres = layout.leds.map(({ x, y }) => ({
    x: width / 2 + (x - layout.width / 2) * cell,
    y: height / 2 + (y - layout.height / 2) * cell,
  }));
  return { centres, width: cell, height: cell, cell, labels: labels ? "name" : "none" };
}

/**
 * Take the fewest lines whose cells are large enough, or else those with the largest.
 * @type {typeof arrange}
 */
function wrap(layout, wishes, width, height) {
  const enough = (/** @type {number} */ lines) => {
    if (layout.shape === "grid") return ENOUGH.grid;
    if (wishes.vertical) return ENOUGH.uprightLine;
    return lines > 1 ? ENOUGH.wrappedLine : ENOUGH.line;
  };
  const count = layout.leds.length;
  let best = inLines(count, Math.max(1, count), wishes, width, height);
  for (let lines = 2; lines <= count && best.cell < enough(lines - 1); lines++) {
    const next = inLines(count, Math.ceil(count / lines), wishes, width, height);
    if (next.cell > best.cell) best = next;
  }
  return best;
}

/**
 * @param {number} count
 * @param {number} perLine
 * @param {Wishes} wishes
 * @param {number} along
 * @param {number} across
 * @returns {Arrangement}
 */
function inLines(count, perLine, { labels, vertical }, along, across) {
  const [width, height] = [along / perLine, across / Math.max(1, Math.ceil(count / perLine))];
  let kind = labelsFor(vertical ? (height - width) / 2 : width);
  if (!vertical && height < 2 * LABEL.name) kind = "number";
  const label = labels ? LABEL[vertical ? "beside" : kind] : 0;
  const centres = Array.from({ length: count }, (_, index) => ({
    x: ((index % perLine) + 0.5) * width,
    y: (Math.floor(index / perLine) + 0.5) * height,
  }));
  const cell = Math.min(LARGEST_CELL, width, height - label);
  return { centres, width, height, cell, labels: labels ? kind : "none" };
}
