// The card's options: their defaults, their editor, and the options that a new card starts with.

import { DOMAIN, say } from "./texts.js";

export const TAG = "is31-led-card";

// The boolean options, with their defaults.
const BOOLEAN_OPTIONS = { labels: true, vertical: false, controls: true };

/**
 * Validate the user's options and fill in the defaults. Throw an error that says what is wrong.
 * @param {Partial<Options>} config
 * @returns {Options}
 */
export function readOptions(config) {
  if (!config.entity || typeof config.entity !== "string") throw new Error(say("no_entity"));
  const given = Object.fromEntries(Object.entries(config).filter(([, value]) => value !== null));
  for (const option of Object.keys(BOOLEAN_OPTIONS)) {
    if (typeof (given[option] ?? true) !== "boolean") {
      throw new Error(say("not_boolean", { option }));
    }
  }
  const entity = config.entity.trim().toLowerCase();
  return { ...BOOLEAN_OPTIONS, ...given, entity, title: String(config.title ?? "") };
}

/** Return the editor, as data for Home Assistant's own form. */
export function editorForm() {
  const filter = { integration: DOMAIN, domain: "light" };
  return {
    schema: [
      { name: "entity", required: true, selector: { entity: { filter } } },
      { name: "title", selector: { text: {} } },
      ...Object.entries(BOOLEAN_OPTIONS).map(([name, defaultValue]) => ({
        name,
        default: defaultValue,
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
 * Return the options for a new card. It shows the first visible row, or else the first light.
 * @param {Hass} hass
 */
export function stubOptions(hass) {
  const lights = Object.keys(hass.entities).filter((entityId) => isOurLight(hass, entityId));
  const row = lights.find((entityId) => isRow(hass, entityId) && !hass.entities[entityId]?.hidden);
  return { entity: row ?? lights[0] ?? "" };
}

/**
 * Return the cards that the card picker suggests for an entity.
 * @param {Hass} hass
 * @param {string} entity
 */
export function suggestCards(hass, entity) {
  if (!isOurLight(hass, entity)) return null;
  const config = { type: `custom:${TAG}`, entity };
  const vertical = { label: say("vertical"), config: { ...config, vertical: true } };
  return isRow(hass, entity) ? [{ config }, vertical] : [{ config }];
}
