// Works out where each LED goes in the space that the card has. Used by picture.js.
//
// All lengths are in pixels. A "cell" is the square that one LED and its glow take up. A vertical
// picture is worked out as a horizontal one, and then turned by a quarter.

// Once the cells are this large, the LEDs are not wrapped onto a further line.
const GOOD_CELL = { line: 20, wrappedLine: 32, verticalLine: 13, grid: 48 };
const MAX_CELL = 180;
// These three apply to a card that chooses its own height.
const NATURAL_CELL = 64;
const NATURAL_VERTICAL_CELL = 36;
const MAX_NATURAL_HEIGHT = 420; // of a board or a vertical line
// Smaller cells get no labels.
const MIN_LABELLED_CELL = { horizontal: 16, vertical: 13, board: 72 };
const LABEL_SIZE = { number: 12, name: 26, beside: 20 }; // the space that each kind of label needs
const MIN_NAME_WIDTH = 44; // a narrower label shows only a number

/**
 * @typedef {object} Arrangement
 * @property {{x: number, y: number}[]} centres
 * @property {number} width of the space around each centre
 * @property {number} height of that space
 * @property {number} cell
 * @property {"none" | "number" | "name"} labels
 * @typedef {Pick<Options, "labels" | "vertical">} DisplayOptions
 */

/**
 * Return the height of the picture in a card that has no fixed height.
 * @param {Layout} layout
 * @param {DisplayOptions} options
 * @param {number} width
 */
export function naturalHeight(layout, options, width) {
  const count = Math.max(1, layout.leds.length);
  if (layout.shape === "board") {
    const ratio = layout.height / layout.width;
    return Math.min(MAX_NATURAL_HEIGHT, width * (options.vertical ? 1 / ratio : ratio));
  }
  if (options.vertical) return Math.min(MAX_NATURAL_HEIGHT, count * NATURAL_VERTICAL_CELL);
  const maxPerLine = Math.max(1, Math.floor(width / GOOD_CELL[layout.shape]));
  const lines = layout.wraps ? Math.ceil(count / maxPerLine) : 1;
  const widthPerLed = width / Math.ceil(count / lines);
  const cell = Math.min(Math.max(NATURAL_CELL, width / 16), widthPerLed);
  const label = options.labels ? LABEL_SIZE[labelsFor(widthPerLed)] : 0;
  return Math.ceil(lines * (cell + label));
}

/**
 * Fit the LEDs into a box. Labels are left out if the LEDs would be too small with them.
 * @param {Layout} layout
 * @param {DisplayOptions} options
 * @param {number} width
 * @param {number} height
 * @returns {Arrangement}
 */
export function arrange(layout, options, width, height) {
  const fit = layout.shape === "board" ? scaleBoard : wrapLines;
  const [along, across] = options.vertical ? [height, width] : [width, height];
  let fitted = fit(layout, options, along, across);
  const direction = options.vertical ? "vertical" : "horizontal";
  if (fitted.cell < MIN_LABELLED_CELL[layout.shape === "board" ? "board" : direction]) {
    fitted = fit(layout, { ...options, labels: false }, along, across);
  }
  if (!options.vertical) return fitted;
  const centres = fitted.centres.map(({ x, y }) => ({ x: y, y: height - x }));
  return { ...fitted, centres, width: fitted.height, height: fitted.width };
}

/**
 * @param {number} width that a label may take
 * @returns {"name" | "number"}
 */
function labelsFor(width) {
  return width >= MIN_NAME_WIDTH ? "name" : "number";
}

/**
 * Scale a board to fill the box, keeping its shape.
 * @type {typeof arrange}
 */
function scaleBoard(layout, { labels }, width, height) {
  const cell = Math.min(MAX_CELL, width / layout.width, height / layout.height);
  const centres = layout.leds.map(({ x, y }) => ({
    x: width / 2 + (x - layout.width / 2) * cell,
    y: height / 2 + (y - layout.height / 2) * cell,
  }));
  return { centres, width: cell, height: cell, cell, labels: labels ? "name" : "none" };
}

/**
 * Wrap the LEDs onto the fewest lines that give large enough cells. If no number of lines does,
 * choose the number that gives the largest cells.
 * @type {typeof arrange}
 */
function wrapLines(layout, options, width, height) {
  const goodCell = (/** @type {number} */ lines) => {
    if (layout.shape === "grid") return GOOD_CELL.grid;
    if (options.vertical) return GOOD_CELL.verticalLine;
    return lines > 1 ? GOOD_CELL.wrappedLine : GOOD_CELL.line;
  };
  const count = layout.leds.length;
  let best = inLines(count, Math.max(1, count), options, width, height);
  if (!layout.wraps) return best;
  for (let lines = 2; lines <= count && best.cell < goodCell(lines - 1); lines++) {
    const next = inLines(count, Math.ceil(count / lines), options, width, height);
    if (next.cell > best.cell) best = next;
  }
  return best;
}

/**
 * Arrange the LEDs in lines of a given length.
 * @param {number} count
 * @param {number} perLine
 * @param {DisplayOptions} options
 * @param {number} along the size of the box in the direction of the lines
 * @param {number} across the size of the box at right angles to the lines
 * @returns {Arrangement}
 */
function inLines(count, perLine, { labels, vertical }, along, across) {
  const lines = Math.max(1, Math.ceil(count / perLine));
  const width = along / perLine;
  const height = across / lines;
  let labelKind = labelsFor(vertical ? (height - width) / 2 : width);
  if (!vertical && height < 2 * LABEL_SIZE.name) labelKind = "number";
  const label = labels ? LABEL_SIZE[vertical ? "beside" : labelKind] : 0;
  const centres = Array.from({ length: count }, (_, index) => ({
    x: ((index % perLine) + 0.5) * width,
    y: (Math.floor(index / perLine) + 0.5) * height,
  }));
  const cell = Math.min(MAX_CELL, width, height - label);
  return { centres, width, height, cell, labels: labels ? labelKind : "none" };
}
