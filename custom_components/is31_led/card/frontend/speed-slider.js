// The slider for the speed of a row's effect. It operates the row's number entity for the speed.

import { element, setText } from "./element.js";
import { say } from "./texts.js";

const HEIGHT = 40; // pixels
// The slider's stops, in percent. Normal speed is in the middle. On an even scale from 10 to 1000,
// all slower speeds would share the first tenth of the slider.
const SPEEDS = [10, 15, 20, 30, 40, 50, 75, 100, 125, 150, 200, 300, 500, 750, 1000];

export class SpeedSlider {
  #name = element("div");
  #slider = element("input", { type: "range", min: "0", max: String(SPEEDS.length - 1) });
  #value = element("div", { className: "value", ariaHidden: "true" });
  node = element(
    "label",
    { className: "speed", hidden: true },
    this.#name,
    this.#slider,
    this.#value,
  );
  /** @type {State | undefined} */
  #shown;

  /**
   * Show the slider if an effect is playing and the slider fits. Return the height that it takes.
   * @param {Hass} hass
   * @param {State | undefined} light
   * @param {State | undefined} speed
   * @param {number} height the most that the slider may take
   */
  update(hass, light, speed, height) {
    const playsEffect = (light?.attributes.effect ?? "off") !== "off";
    this.node.hidden = !playsEffect || !Number(speed?.state) || HEIGHT > height;
    if (!speed || this.node.hidden) return 0;

    const showValue = (/** @type {number} */ percent) => {
      const text = hass.formatEntityState(speed, String(percent));
      setText(this.#value, text);
      this.#slider.ariaValueText = text;
    };
    const showState = () => {
      this.#slider.valueAsNumber = nearestStop(Number(speed.state));
      showValue(Number(speed.state));
    };
    const chosenSpeed = () => SPEEDS[this.#slider.valueAsNumber];

    setText(this.#name, say("speed"));
    // A change of any other entity must not move the slider while the user drags it.
    if (speed !== this.#shown) showState();
    this.#shown = speed;
    this.#slider.oninput = () => showValue(chosenSpeed());
    this.#slider.onchange = () =>
      hass
        .callService("number", "set_value", { entity_id: speed.entity_id, value: chosenSpeed() })
        .catch(showState); // Home Assistant shows the error itself
    return HEIGHT;
  }
}

/** @param {number} percent */
function nearestStop(percent) {
  const distances = SPEEDS.map((stop) => Math.abs(stop - percent));
  return distances.indexOf(Math.min(...distances));
}
