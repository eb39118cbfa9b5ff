// The line that names the alert which the LEDs are showing, with a button to dismiss the alert.

import { element, setText } from "./element.js";
import { DOMAIN, say } from "./texts.js";

const ALERT_BAR_HEIGHT = 32; // pixels, including the margin

export class AlertBar {
  #name = element("strong");
  #dismiss = element("button");
  #line = element("div", { className: "alert" }, this.#name, this.#dismiss);
  // Screen readers announce whatever is put into this element.
  node = element("div", { role: "alert" });

  /**
   * Show an alert, or hide the line if there is none. Return the line's height.
   * @param {Hass} hass
   * @param {Alert | null} alert
   */
  update(hass, alert) {
    if (!alert) {
      this.#line.remove();
      return 0;
    }
    const text = alert.name ? say("named_alert", { name: alert.name }) : say("alert");
    setText(this.#name, text);
    this.#name.title = text;
    setText(this.#dismiss, say("dismiss"));
    this.#dismiss.onclick = () => {
      for (const id of alert.ids) {
        hass.callService(DOMAIN, "clear_alert", { entity_id: alert.entity_ids, id });
      }
    };
    if (!this.#line.parentNode) this.node.append(this.#line);
    return ALERT_BAR_HEIGHT;
  }
}
