// The picture of the LEDs, each of which is a button for its light.

import { arrange, naturalHeight } from "./arrange.js";
import { element } from "./element.js";
import { onPress, rove } from "./gestures.js";
import { describe, say } from "./texts.js";

/**
 * @typedef {object} Dot
 * @property {Led} led
 * @property {HTMLButtonElement} button
 * @property {HTMLElement} lamp
 * @property {HTMLElement} label
 */

/**
 * Return "Arm 1 Red" for "PiGlow Arm 1 Red", but leave "Shelf 1" whole.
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
  #open;
  /** @type {Dot[]} */
  #dots = [];
  /** @type {{layout: Layout, options: Options} | undefined} */
  #shown;

  /**
   * @param {(entityId: string) => void} toggle
   * @param {(entityId: string) => void} open
   */
  constructor(toggle, open) {
    this.#toggle = toggle;
    this.#open = open;
    // Fitting may change the height, which an observer must not do while it is called.
    new ResizeObserver(() => requestAnimationFrame(() => this.#fit())).observe(this.#leds);
  }

  /**
   * @param {Layout} layout
   * @param {Options} options
   */
  draw(layout, options) {
    const focused = this.#dots.findIndex(({ button }) => button.matches(":focus"));
    this.#shown = { layout, options };
    this.#dots = layout.leds.map((led) => this.#dot(led));
    const buttons = this.#dots.map(({ button }) => button);
    this.#leds.replaceChildren(...buttons);
    this.#leds.ariaLabel = options.title || layout.title;
    this.#leds.ariaOrientation = options.vertical ? "vertical" : "horizontal";
    this.#leds.dataset.shape = layout.shape;
    rove(this.#leds, buttons);
    this.#fit();
    buttons[focused]?.focus({ preventScroll: true });
  }

  /** @param {string[]} colors */
  paint(colors) {
    this.#dots.forEach(({ lamp }, index) => (lamp.style.color = colors[index]));
  }

  /**
   * Tell each light's state to the pointer's tooltip and to screen readers.
   * @param {Hass} hass
   */
  update(hass) {
    for (const { led, button } of this.#dots) {
      const state = hass.states[led.entity_id ?? ""];
      const name = led.name ?? say("gap");
      const description = [describe(hass, state), ...(led.faults ?? [])].join(", ");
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
  #dot(led) {
    const [lamp, label] = [element("i"), element("span")];
    const button = element(
      "button",
      { className: led.faults?.length ? "failed" : "" },
      lamp,
      label,
    );
    const { entity_id } = led;
    if (entity_id) {
      const tap = () => button.ariaDisabled !== "true" && this.#toggle(entity_id);
      onPress(button, tap, () => this.#open(entity_id));
    }
    return { led, button, lamp, label };
  }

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
