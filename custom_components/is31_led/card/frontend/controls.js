// The controls for power, brightness and effect. They are one of Home Assistant's own tile cards.
// If the card is too small for all of them, the tile has fewer features or is left out.

import { element } from "./element.js";

// In pixels.
const TILE_HEADER_HEIGHT = 56; // the icon, the name and the state
const FEATURE_ROW_HEIGHT = 54;
const MIN_INLINE_WIDTH = 280; // a tile of this width has space for two features side by side

/**
 * Return the configuration of the fullest tile card that fits, or null if none fits.
 * @param {State} light
 * @param {string} title
 * @param {number} width
 * @param {number} height
 */
function tileConfig({ entity_id, attributes }, title, width, height) {
  if (height < TILE_HEADER_HEIGHT) return null;
  const featureRows = Math.floor((height - TILE_HEADER_HEIGHT) / FEATURE_ROW_HEIGHT);
  const dimmable = attributes.supported_color_modes?.some((mode) => mode !== "onoff");
  const wanted = [...(dimmable ? ["light-brightness"] : []), "light-effect"];
  const wide = width >= MIN_INLINE_WIDTH;
  const inlineFeatures = featureRows ? ["toggle", ...wanted] : wanted.slice(0, 1);
  const features = wide ? inlineFeatures : wanted.slice(0, featureRows);
  return {
    type: "tile",
    entity: entity_id,
    name: title || undefined,
    icon_tap_action: { action: "toggle" },
    hold_action: { action: "more-info" },
    icon_hold_action: { action: "more-info" },
    features_position: wide ? "inline" : "bottom",
    features: features.map((type) => ({ type })),
  };
}

/** The part of the card that holds the tile. */
export class Controls {
  node = element("div", { className: "controls" });
  #helpers;
  /** @type {Card | undefined} */
  #tile;
  #config = "null"; // as JSON, to notice when the tile has to be replaced

  /** @param {CardHelpers} helpers */
  constructor(helpers) {
    this.#helpers = helpers;
  }

  /**
   * Show the controls of a light, if one is given. Return whether any controls are visible.
   * @param {Hass} hass
   * @param {State | undefined} light
   * @param {string} title
   * @param {number} width
   * @param {number} height the most that the controls may take
   */
  update(hass, light, title, width, height) {
    const config = light ? tileConfig(light, title, width, height) : null;
    if (JSON.stringify(config) !== this.#config) {
      this.#config = JSON.stringify(config);
      this.#tile = config ? this.#helpers.createCardElement(config) : undefined;
      this.node.replaceChildren(this.#tile ?? "");
    }
    if (this.#tile) this.#tile.hass = hass;
    return Boolean(this.#tile);
  }
}
