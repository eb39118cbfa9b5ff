// The card's texts. They come from the integration's translations, in the user's language.

export const DOMAIN = "is31_led";

const currentHass = () => /** @type {Hass} */ (document.querySelector("home-assistant")?.hass);

/** Load the translations. Home Assistant fetches them only once for category language. */
export async function loadTexts() {
  const loads = ["common", "exceptions"].map((category) =>
    currentHass().loadBackendTranslation(category, DOMAIN),
  );
  await Promise.allSettled(loads); // if loading fails, the card still works without texts
}

/**
 * Return a translated text.
 * @param {string} key the key in the "common" section, without its prefix "card_"
 * @param {Record<string, string>} [placeholders]
 */
export function say(key, placeholders) {
  return currentHass().localize(`component.${DOMAIN}.common.card_${key}`, placeholders);
}

/**
 * Return the translated message of an error from the integration.
 * @param {ServerError} error
 */
export function errorText({ message, translation_key, translation_placeholders }) {
  const key = `component.${DOMAIN}.exceptions.${translation_key}.message`;
  return currentHass().localize(key, translation_placeholders) || message;
}

/**
 * Return a light's state in words, such as "On, 40%".
 * @param {Hass} hass
 * @param {State | undefined} state
 */
export function stateText(hass, state) {
  if (!state) return hass.localize("state.default.unavailable");
  if (state.attributes.alert) return say("alert");
  const words = hass.formatEntityState(state);
  if (!state.attributes.brightness) return words;
  return `${words}, ${hass.formatEntityAttributeValue(state, "brightness")}`;
}
