// The card's options: their defaults, their editor, and what a new card starts with.

import { DOMAIN, say } from "./texts.js";

export const TAG = "is31-led-card";

const SWITCHES = { labels: true, vertical: false, controls: true };

/**
 * Fill in the defaults, or throw what is wrong.
 * @param {Partial<Options>} config
 * @returns {Options}
 */
export function readOptions(config) {
  if (!config.entity || typeof config.entity !== "string") throw new Error(say("no_entity"));
  const given = Object.fromEntries(Object.entries(config).filter(([, value]) => value !== null));
  for (const option of Object.keys(SWITCHES)) {
    if (typeof (given[option] ?? true) !== "boolean") {
      throw new Error(say("not_boolean", { option }));
    }
  }
  const entity = config.entity.trim().toLowerCase();
  return { ...SWITCHES, ...given, entity, title: String(config.title ?? "") };
}

/** Return the editor, as data for Home Assistant's own form. */
export function editorForm() {
  const filter = { integration: DOMAIN, domain: "light" };
  return {
    schema: [
      { name: "entity", required: true, selector: { entity: { filter } } },
      { name: "title", selector: { text: {} } },
      ...Object.entries(SWITCHES).map(([name, on]) => ({
        name,
        default: on,
        selector: { boolean: {} },
      })),
    ],
    computeLabel: (/** @type {{name: string}} */ { name }) => say(name),
    computeHelper: (/** @type {{name: string}} */ { name }) => say(`${name}_help`),
  };
}

/**
 * @param {Hass} hass
 * @param {string} entityId
 */
function isOurLight(hass, entityId) {
  return entityId.startsWith("light.") && hass.entities[entityId]?.platform === DOMAIN;
}

/**
 * @param {Hass} hass
 * @param {string} entityId
 */
export function isRow(hass, entityId) {
  return hass.entities[entityId]?.translation_key === "row";
}

/**
 * Return a new card's options: the first row, or else the first light.
 * @param {Hass} hass
 */
export function firstOptions(hass) {
  const ours = Object.keys(hass.entities).filter((each) => isOurLight(hass, each));
  return { entity: ours.find((each) => isRow(hass, each)) ?? ours[0] ?? "" };
}

/**
 * Return the cards to offer when one is added for an entity.
 * @param {Hass} hass
 * @param {string} entity
 */
export function suggestFor(hass, entity) {
  if (!isOurLight(hass, entity)) return null;
  const config = { type: `custom:${TAG}`, entity };
  const upright = { label: say("vertical"), config: { ...config, vertical: true } };
  return isRow(hass, entity) ? [{ config }, upright] : [{ config }];
}
