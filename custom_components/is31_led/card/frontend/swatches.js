// A row's palettes, as swatches. They operate the row's select entity for the palette.

import { element } from "./element.js";
import { addRovingFocus } from "./gestures.js";
import { say } from "./texts.js";

// In pixels. style.js has the same sizes.
const MIN_SWATCH_WIDTH = 30; // including the gap to the next swatch
const LINE_HEIGHT = 36;
const MARGIN = 10;

export class Swatches {
  node = element("div", { className: "swatches", role: "group", hidden: true });
  /** @type {Map<string, HTMLButtonElement>} by the name of the palette */
  #buttons = new Map();

  /**
   * Show the swatches if the row has palettes and they fit. Return the height that they take.
   * @param {Hass} hass
   * @param {RowSettings | null} settings
   * @param {number} width
   * @param {number} height the most that the swatches may take
   */
  update(hass, settings, width, height) {
    const select = hass.states[settings?.palette ?? ""];
    const palettes = { none: "", ...settings?.palettes };
    const ownColors = hass.states[settings?.colors ?? ""]?.state ?? "";
    // The integration writes the user's own colours in a form that CSS understands.
    if (CSS.supports("color", ownColors.split(",")[0]) || select?.state === "custom") {
      Object.assign(palettes, { custom: ownColors });
    }

    const count = Object.keys(palettes).length;
    const maxPerLine = Math.max(1, Math.floor((width - 2 * MARGIN) / MIN_SWATCH_WIDTH));
    const lines = Math.ceil(count / maxPerLine);
    const neededHeight = lines * LINE_HEIGHT + MARGIN;
    this.node.hidden = !select || neededHeight > height;
    if (!select || this.node.hidden) return 0;

    if (count !== this.#buttons.size) this.#createButtons(Object.keys(palettes));
    this.node.ariaLabel = say("palette");
    this.node.style.setProperty("--columns", String(Math.ceil(count / lines)));
    for (const [option, colors] of Object.entries(palettes)) {
      const button = /** @type {HTMLButtonElement} */ (this.#buttons.get(option));
      button.title = button.ariaLabel = hass.formatEntityState(select, option);
      button.ariaPressed = String(select.state === option);
      button.disabled = select.state === "unavailable";
      if (colors) button.style.backgroundImage = gradient(colors);
      button.onclick = () =>
        hass.callService("select", "select_option", { entity_id: select.entity_id, option });
    }
    return neededHeight;
  }

  /** @param {string[]} options */
  #createButtons(options) {
    this.#buttons = new Map(options.map((option) => [option, element("button")]));
    const buttons = [...this.#buttons.values()];
    this.node.replaceChildren(...buttons);
    addRovingFocus(this.node, buttons);
  }
}

/** @param {string} colors with commas between them */
function gradient(colors) {
  return `linear-gradient(to right, ${colors.includes(",") ? colors : `${colors} 0 100%`})`;
}
