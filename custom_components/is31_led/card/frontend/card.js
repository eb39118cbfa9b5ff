// The entry point: defines the card, and lists it in the card picker.

// Home Assistant replaces HTMLElement and the custom element registry while it starts. The other
// modules are therefore imported only after that.
while (!document.querySelector("home-assistant")?.hass?.config) {
  await new Promise((resolve) => setTimeout(resolve, 50));
}

const { LedCard } = await import("./led-card.js");
const { TAG, suggestCards } = await import("./options.js");
const { loadTexts, say } = await import("./texts.js");
await loadTexts();
document.addEventListener("translations-updated", loadTexts);

// This module can run twice, because the page and the loader script import it from different URLs.
if (!customElements.get(TAG)) {
  customElements.define(TAG, LedCard);
  (window.customCards ??= []).push({
    type: TAG,
    name: "IS31 LEDs",
    get description() {
      return say("description");
    },
    preview: true,
    getEntitySuggestion: suggestCards,
  });
}
