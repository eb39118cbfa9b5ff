// The picture of the LEDs. Each LED is a button: a tap toggles its light, and a long press opens
// the dialog of that light.

import { arrange, naturalHeight } from "./arrange.js";
import { element } from "./element.js";
import { onPress, addRovingFocus } from "./gestures.js";
import { stateText, say } from "./texts.js";

/**
 * @typedef {object} Dot One LED and the elements that show it.
 * @property {Led} led
 * @property {HTMLButtonElement} button
 * @property {HTMLElement} lamp
 * @property {HTMLElement} label
 */

/**
 * Remove the title from the start of a name: "PiGlow Arm 1 Red" becomes "Arm 1 Red".
 * A name such as "Shelf 1" stays whole, because only a number would be left.
 * @param {string} name
 * @param {string} title
 */
function shorten(name, title) {
  const rest = name.slice(title.length + 1);
  return name.startsWith(`${title} `) && /\D/.test(rest) ? rest : name;
}

export class Picture {
  #leds = element("div", { className: "leds", role: "toolbar" });
  node = element("div", { className: "board" }, this.#leds);
  #toggle;
  #openMoreInfo;
  /** @type {Dot[]} */
  #dots = [];
  /** @type {{layout: Layout, options: Options} | undefined} */
  #shown;

  /**
   * @param {(entityId: string) => void} toggle
   * @param {(entityId: string) => void} openMoreInfo
   */
  constructor(toggle, openMoreInfo) {
    this.#toggle = toggle;
    this.#openMoreInfo = openMoreInfo;
    // Fitting can change the height, which is not allowed inside the callback of a ResizeObserver.
    new ResizeObserver(() => requestAnimationFrame(() => this.#fit())).observe(this.#leds);
  }

  /**
   * Replace all LEDs with those of a new layout, keeping the keyboard focus.
   * @param {Layout} layout
   * @param {Options} options
   */
  draw(layout, options) {
    const focused = this.#dots.findIndex(({ button }) => button.matches(":focus"));
    this.#shown = { layout, options };
    this.#dots = layout.leds.map((led) => this.#createDot(led));
    const buttons = this.#dots.map(({ button }) => button);
    this.#leds.replaceChildren(...buttons);
    this.#leds.ariaLabel = options.title || layout.title;
    this.#leds.ariaOrientation = options.vertical ? "vertical" : "horizontal";
    this.#leds.dataset.shape = layout.shape;
    addRovingFocus(this.#leds, buttons);
    this.#fit();
    buttons[focused]?.focus({ preventScroll: true });
  }

  /** @param {string[]} colors */
  paint(colors) {
    this.#dots.forEach(({ lamp }, index) => (lamp.style.color = colors[index]));
  }

  /**
   * Put each light's state into its tooltip, and into the attributes for screen readers.
   * @param {Hass} hass
   */
  update(hass) {
    for (const { led, button } of this.#dots) {
      const state = hass.states[led.entity_id ?? ""];
      const name = led.name ?? say("gap");
      const description = [stateText(hass, state), ...(led.faults ?? [])].join(", ");
      const title = `${name}: ${description}`;
      if (button.title === title) continue;
      Object.assign(button, {
        title,
        ariaLabel: name,
        ariaDescription: description,
        ariaPressed: String(state?.state === "on"),
        ariaDisabled: String(!state || state.state === "unavailable"),
      });
    }
  }

  /** @param {Led} led */
  #createDot(led) {
    const lamp = element("i");
    const label = element("span");
    const button = element(
      "button",
      { className: led.faults?.length ? "failed" : "" },
      lamp,
      label,
    );
    const { entity_id } = led;
    if (entity_id) {
      const tap = () => button.ariaDisabled !== "true" && this.#toggle(entity_id);
      onPress(button, tap, () => this.#openMoreInfo(entity_id));
    }
    return { led, button, lamp, label };
  }

  /** Position and label the LEDs for the present size of the picture. */
  #fit() {
    if (!this.#shown || !this.#leds.clientWidth) return;
    const { layout, options } = this.#shown;
    const width = this.#leds.clientWidth;
    this.node.style.setProperty("--natural-height", `${naturalHeight(layout, options, width)}px`);
    const fitted = arrange(layout, options, width, this.#leds.clientHeight);
    this.#leds.dataset.labels = fitted.labels;
    this.#leds.style.cssText = `--cell: ${fitted.cell}px; --width: ${fitted.width}px; --height: ${fitted.height}px`;
    this.#dots.forEach(({ led, button, label }, index) => {
      const { x, y } = fitted.centres[index];
      button.style.cssText = `left: ${x}px; top: ${y}px`;
      const name = shorten(led.name ?? "", layout.title);
      const number = layout.shape === "line" ? index + 1 : name.match(/\d+$/)?.[0];
      label.textContent = fitted.labels === "number" ? String(number ?? name) : name;
    });
  }
}
