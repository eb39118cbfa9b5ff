// A live picture of a chip's or a row's LEDs. Names are only ever set as text.

// Home Assistant replaces HTMLElement and the registry of elements as it starts.
while (!customElements.get("home-assistant")) await new Promise((go) => setTimeout(go, 50));

const TAG = "is31-led-card";
const CONFIRM_EVERY = 4; // frames; the server drops frames while it hears nothing
const RETRY_AFTER = 5000; // ms

const STYLE = `
  ha-card { padding: 12px; box-sizing: border-box; height: 100%; }
  h2 { margin: 0 4px 8px; font-size: 16px; font-weight: 500; overflow-wrap: anywhere; }
  .board { position: relative; border-radius: 8px; background: #14171c; overflow: hidden; }
  button {
    position: absolute; aspect-ratio: 1; translate: -50% -50%; padding: 0; border: 0;
    background: none; cursor: pointer; container-type: inline-size;
  }
  button:disabled { cursor: default; opacity: 0.3; }
  i {
    position: absolute; inset: 18%; border-radius: 50%; color: transparent;
    background: linear-gradient(currentcolor 0 0), #242933; box-shadow: 0 0 22cqw 3cqw;
    outline: 1px solid #3c4350;
  }
  .failed i { outline: 2px solid #ff5252; }
  .failed::after {
    content: "!"; position: absolute; inset: 0; display: grid; place-items: center;
    color: #ff5252; font: bold 44cqw sans-serif; text-shadow: 0 0 3px #000;
  }
  span {
    position: absolute; inset: 86% 0 auto; max-height: 2.2em; overflow: hidden; color: #c8ccd4;
    font-size: min(12px, 19cqw); line-height: 1.1; overflow-wrap: anywhere;
  }
  p { margin: 8px 4px 0; color: var(--error-color); overflow-wrap: anywhere; }
`;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

class Is31LedCard extends HTMLElement {
  #card = element("ha-card");
  #observer = new IntersectionObserver((entries) => {
    this.#onScreen = entries.at(-1).isIntersecting;
    this.#follow();
  });
  #onScreen = false;
  #hass;
  #entity;
  #watching;
  #leds = [];
  #latest;
  #confirmed = 0;

  static getConfigForm() {
    const selector = { entity: { filter: { integration: "is31_led", domain: "light" } } };
    return { schema: [{ name: "entity", required: true, selector }] };
  }

  static getStubConfig(hass) {
    const ours = Object.values(hass.entities).filter(
      (each) => each.platform === "is31_led" && each.entity_id.startsWith("light."),
    );
    const first = ours.find((each) => each.translation_key === "row") ?? ours[0];
    return { entity: first?.entity_id ?? "" };
  }

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(element("style", {}, STYLE), this.#card);
  }

  setConfig(config) {
    this.#entity = config.entity ?? "";
    this.#stop();
    this.#follow();
  }

  set hass(hass) {
    this.#hass = hass;
    this.#follow();
  }

  getCardSize() {
    return 4;
  }

  getGridOptions() {
    return { columns: 12, min_columns: 6 };
  }

  connectedCallback() {
    this.style.display = "block";
    this.#observer.observe(this);
    document.addEventListener("visibilitychange", this.#follow);
  }

  disconnectedCallback() {
    this.#observer.disconnect();
    document.removeEventListener("visibilitychange", this.#follow);
    this.#onScreen = false;
    this.#stop();
  }

  #follow = () => {
    if (!this.#onScreen || document.hidden || !this.#hass) return this.#stop();
    // After a restart the integration may not be loaded yet, so the card subscribes anew itself.
    if (!this.#hass.connected) {
      this.#watching = undefined;
      return;
    }
    const request = { type: "is31_led/watch", entity_id: this.#entity };
    this.#watching ??= this.#hass.connection
      .subscribeMessage((event) => this.#receive(event), request, { resubscribe: false })
      .catch((error) => this.#fail(error));
  };

  #fail(error) {
    this.#card.replaceChildren(element("p", {}, error.message ?? ""));
    setTimeout(() => {
      this.#stop();
      this.#follow();
    }, RETRY_AFTER);
  }

  #stop() {
    this.#watching?.then((unsubscribe) => unsubscribe?.()).catch(() => {}); // it may be closed
    this.#watching = undefined;
  }

  #receive(event) {
    if (event.frame === 1) this.#confirmed = 0;
    if (event.layout) this.#draw(event.layout);
    if (!this.#latest) requestAnimationFrame(() => this.#paint());
    this.#latest = event;
  }

  #paint() {
    const { colors, watch, frame } = this.#latest;
    this.#latest = undefined;
    colors.forEach((color, index) => (this.#leds[index].style.color = color));
    if (frame - this.#confirmed >= CONFIRM_EVERY) {
      this.#confirmed = frame;
      this.#hass.connection.sendMessage({ type: "is31_led/seen", watch, frame });
    }
  }

  #draw({ title, width, height, labelled, leds }) {
    const board = element("div", { className: "board" });
    board.style.aspectRatio = `${width} / ${height}`;
    this.#leds = leds.map(({ x, y, name = "", entity_id, faults = [] }) => {
      const led = element("i");
      const button = element("button", { disabled: !entity_id }, led);
      button.title = button.ariaLabel = faults.join(", ") || name;
      button.className = faults.length ? "failed" : "";
      button.style.cssText = `left: ${(100 * x) / width}%; top: ${(100 * y) / height}%; width: ${100 / width}%`;
      button.onclick = () => this.#hass.callService("light", "toggle", { entity_id });
      if (labelled) button.append(element("span", {}, name));
      board.append(button);
      return led;
    });
    const faults = new Set(leds.flatMap((led) => led.faults ?? []));
    const notes = [...faults].map((fault) => element("p", {}, fault));
    this.#card.replaceChildren(element("h2", {}, title), board, ...notes);
  }
}

customElements.define(TAG, Is31LedCard);
(window.customCards ??= []).push({
  type: TAG,
  name: "IS31 LEDs",
  description: "A live picture of a chip's or a row's LEDs. Tap one to toggle its light.",
  preview: true,
});
