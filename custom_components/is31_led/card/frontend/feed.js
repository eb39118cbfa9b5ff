// Receives the layout and the colours of the LEDs from the integration. See ../websocket.py.

import { DOMAIN } from "./texts.js";

// The integration drops frames while too many are unacknowledged.
const FRAMES_PER_ACKNOWLEDGEMENT = 4;

/**
 * @typedef {object} Viewer
 * @property {(layout: Layout) => void} draw
 * @property {(colors: string[]) => void} paint
 * @property {(alert: Alert | null) => void} showAlert
 * @property {(error: ServerError) => void} showError
 */

/**
 * One subscription to the frames for an entity.
 *
 * It ends when the connection is lost, and does not resubscribe by itself. After a restart of Home
 * Assistant the integration may not be set up yet, so the card decides when to try again.
 */
export class Feed {
  #hass;
  #viewer;
  #subscription;
  /** @type {Frame | undefined} */
  #unpainted;
  #acknowledged = 0;
  #failed = false;
  #ended = false;

  /**
   * @param {Hass} hass
   * @param {string} entityId
   * @param {Viewer} viewer
   */
  constructor(hass, entityId, viewer) {
    this.#hass = hass;
    this.#viewer = viewer;
    const request = { type: `${DOMAIN}/watch`, entity_id: entityId };
    hass.connection.addEventListener("disconnected", this.#end);
    this.#subscription = hass.connection
      .subscribeMessage(this.#receive, request, { resubscribe: false })
      .catch((/** @type {ServerError} */ error) => {
        this.#failed = true;
        if (!this.#ended) viewer.showError(error);
      });
  }

  /**
   * Return whether to subscribe again: the connection was lost, or the subscription failed and
   * something has changed since then.
   * @param {Hass} hass
   */
  shouldRetry({ config, entities }) {
    const changed = config !== this.#hass.config || entities !== this.#hass.entities;
    return this.#ended || (this.#failed && changed);
  }

  close() {
    if (this.#ended) return;
    this.#end();
    this.#subscription.then((unsubscribe) => unsubscribe?.()).catch(() => {}); // the connection may be gone
  }

  #end = () => {
    this.#ended = true;
    // Not at once, because the connection may be looping over its listeners right now.
    queueMicrotask(() => this.#hass.connection.removeEventListener("disconnected", this.#end));
  };

  #receive = (/** @type {Frame} */ frame) => {
    if (this.#ended) return;
    if (frame.layout) this.#viewer.draw(frame.layout);
    if (frame.alert !== undefined) this.#viewer.showAlert(frame.alert);
    if (!this.#unpainted) requestAnimationFrame(this.#paint);
    this.#unpainted = frame;
  };

  /** Paint the latest frame. Frames that arrive faster than the screen refreshes are skipped. */
  #paint = () => {
    if (this.#ended || !this.#unpainted) return;
    const { colors, watch, frame } = this.#unpainted;
    this.#unpainted = undefined;
    this.#viewer.paint(colors);
    if (frame - this.#acknowledged >= FRAMES_PER_ACKNOWLEDGEMENT) {
      this.#acknowledged = frame;
      this.#hass.connection.sendMessage({ type: `${DOMAIN}/seen`, watch, frame });
    }
  };
}
