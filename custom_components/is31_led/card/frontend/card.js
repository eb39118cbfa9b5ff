// The entry point: defines the card, and lists it in the card picker.

// Home Assistant replaces HTMLElement and the registry of elements as it starts.
while (!document.querySelector("home-assistant")?.hass?.config) {
  await new Promise((go) => setTimeout(go, 50));
}

const { LedCard } = await import("./led-card.js");
const { TAG, suggestFor } = await import("./options.js");
const { loadTexts, say } = await import("./texts.js");
await loadTexts();
document.addEventListener("translations-updated", loadTexts);

// Both the page and the dashboards' loader import this, each under an address of its own.
if (!customElements.get(TAG)) {
  customElements.define(TAG, LedCard);
  (window.customCards ??= []).push({
    type: TAG,
    name: "IS31 LEDs",
    get description() {
      return say("description");
    },
    preview: true,
    getEntitySuggestion: suggestFor,
  });
}
