// The card's words, from the integration's translations, in the viewer's language.

export const DOMAIN = "is31_led";

const current = () => /** @type {Hass} */ (document.querySelector("home-assistant")?.hass);

/** Home Assistant fetches them once for each language that it changes to. */
export async function loadTexts() {
  const loads = ["common", "exceptions"].map((each) =>
    current().loadBackendTranslation(each, DOMAIN),
  );
  await Promise.allSettled(loads); // a card without words is better than none
}

/**
 * @param {string} key of a common text, after "card_"
 * @param {Record<string, string>} [placeholders]
 */
export function say(key, placeholders) {
  return current().localize(`component.${DOMAIN}.common.card_${key}`, placeholders);
}

/** @param {Refusal} refusal */
export function explain({ message, translation_key, translation_placeholders }) {
  const key = `component.${DOMAIN}.exceptions.${translation_key}.message`;
  return current().localize(key, translation_placeholders) || message;
}

/**
 * Return a light's state in words, such as "On, 40%".
 * @param {Hass} hass
 * @param {State | undefined} state
 */
export function describe(hass, state) {
  if (!state) return hass.localize("state.default.unavailable");
  const words = hass.formatEntityState(state);
  if (!state.attributes.brightness) return words;
  return `${words}, ${hass.formatEntityAttributeValue(state, "brightness")}`;
}
