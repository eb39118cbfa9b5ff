// The controls. Power, brightness and effect are one of Home Assistant's own tile cards. Below the
// tile, a row has its palettes and the speed of its effect. If the card is too small for all
// controls, they are left out from the bottom up.

import { element } from "./element.js";
import { SpeedSlider } from "./speed-slider.js";
import { Swatches } from "./swatches.js";

// In pixels.
const TILE_HEADER_HEIGHT = 56; // the icon, the name and the state
const FEATURE_ROW_HEIGHT = 54;
const MIN_INLINE_WIDTH = 280; // a tile of this width has space for two features side by side

/**
 * @typedef {object} Subject What the controls are for.
 * @property {State} light
 * @property {string} title
 * @property {RowSettings | null} settings
 * @property {boolean} hasAlert
 */

/**
 * Return the configuration of the fullest tile card that fits, or null if none fits.
 * @param {Subject} subject
 * @param {number} width
 * @param {number} height
 */
function tileConfig({ light: { entity_id, attributes }, title, hasAlert }, width, height) {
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
    hide_state: hasAlert, // a light that shows an alert may have the state "Off"
    icon_tap_action: { action: "toggle" },
    hold_action: { action: "more-info" },
    icon_hold_action: { action: "more-info" },
    features_position: wide ? "inline" : "bottom",
    features: features.map((type) => ({ type })),
  };
}

/** @param {NonNullable<ReturnType<typeof tileConfig>>} config */
function tileHeight({ features, features_position }) {
  // The first inline feature is beside the name, and the others share one row.
  const rows = features_position === "inline" ? Number(features.length > 1) : features.length;
  return TILE_HEADER_HEIGHT + rows * FEATURE_ROW_HEIGHT;
}

/** The part of the card that holds the controls. */
export class Controls {
  #tileHolder = element("div");
  #swatches = new Swatches();
  #speed = new SpeedSlider();
  node = element(
    "div",
    { className: "controls" },
    this.#tileHolder,
    this.#swatches.node,
    this.#speed.node,
  );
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
   * @param {Subject | undefined} subject
   * @param {number} width
   * @param {number} height the most that the controls may take
   */
  update(hass, subject, width, height) {
    const config = subject ? tileConfig(subject, width, height) : null;
    if (JSON.stringify(config) !== this.#config) {
      this.#config = JSON.stringify(config);
      this.#tile = config ? this.#helpers.createCardElement(config) : undefined;
      this.#tileHolder.replaceChildren(this.#tile ?? "");
    }
    if (this.#tile) this.#tile.hass = hass;

    const settings = subject?.settings ?? null;
    let spareHeight = config ? height - tileHeight(config) : 0;
    spareHeight -= this.#swatches.update(hass, settings, width, spareHeight);
    this.#speed.update(hass, subject?.light, hass.states[settings?.speed ?? ""], spareHeight);
    return Boolean(this.#tile);
  }
}
