// Power, brightness and effect: one of Home Assistant's own tile cards, with as much as fits.

import { element } from "./element.js";

const HEAD = 56; // pixels of a tile's icon, name and state
const FEATURE_ROW = 54;
const TWO_ABREAST = 280; // the width from which a tile has room for two features in a row

/**
 * Return the tile for some room, or null if none fits.
 * @param {State} light
 * @param {string} title
 * @param {number} width
 * @param {number} height
 */
function tileFor({ entity_id, attributes }, title, width, height) {
  if (height < HEAD) return null;
  const rows = Math.floor((height - HEAD) / FEATURE_ROW);
  const dimmable = attributes.supported_color_modes?.some((mode) => mode !== "onoff");
  const wanted = [...(dimmable ? ["light-brightness"] : []), "light-effect"];
  const wide = width >= TWO_ABREAST;
  const abreast = rows ? ["toggle", ...wanted] : wanted.slice(0, 1);
  return {
    type: "tile",
    entity: entity_id,
    name: title || undefined,
    icon_tap_action: { action: "toggle" },
    hold_action: { action: "more-info" },
    icon_hold_action: { action: "more-info" },
    features_position: wide ? "inline" : "bottom",
    features: (wide ? abreast : wanted.slice(0, rows)).map((type) => ({ type })),
  };
}

export class Controls {
  node = element("div", { className: "controls" });
  #helpers;
  /** @type {Card | undefined} */
  #tile;
  #config = "null";

  /** @param {CardHelpers} helpers */
  constructor(helpers) {
    this.#helpers = helpers;
  }

  /**
   * Show a light's controls, or none, and return whether any are on show.
   * @param {Hass} hass
   * @param {State | undefined} light
   * @param {string} title
   * @param {number} width
   * @param {number} height that they may take
   */
  update(hass, light, title, width, height) {
    const config = light ? tileFor(light, title, width, height) : null;
    if (JSON.stringify(config) !== this.#config) {
      this.#config = JSON.stringify(config);
      this.#tile = config ? this.#helpers.createCardElement(config) : undefined;
      this.node.replaceChildren(this.#tile ?? "");
    }
    if (this.#tile) this.#tile.hass = hass;
    return Boolean(this.#tile);
  }
}
