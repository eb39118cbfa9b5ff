// The stream of layouts and frames from the integration.

import { DOMAIN } from "./texts.js";

const CONFIRM_EVERY = 4; // frames; the server drops frames while it hears nothing

/**
 * @typedef {object} Viewer
 * @property {(layout: Layout) => void} draw
 * @property {(colors: string[]) => void} paint
 * @property {(refusal: Refusal) => void} refuse
 */

/** One subscription. It does not outlive its connection: the integration may come back later. */
export class Feed {
  #hass;
  #viewer;
  #subscription;
  /** @type {Frame | undefined} */
  #unpainted;
  #confirmed = 0;
  #refused = false;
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
      .catch((/** @type {Refusal} */ refusal) => {
        this.#refused = true;
        if (!this.#ended) viewer.refuse(refusal);
      });
  }

  /**
   * Return whether a new subscription could do better than this one.
   * @param {Hass} hass
   */
  isSpent({ config, entities }) {
    const changed = config !== this.#hass.config || entities !== this.#hass.entities;
    return this.#ended || (this.#refused && changed);
  }

  close() {
    if (this.#ended) return;
    this.#end();
    this.#subscription.then((unsubscribe) => unsubscribe?.()).catch(() => {}); // it may be closed
  }

  #end = () => {
    this.#ended = true;
    // The connection is running through its listeners.
    queueMicrotask(() => this.#hass.connection.removeEventListener("disconnected", this.#end));
  };

  #receive = (/** @type {Frame} */ frame) => {
    if (this.#ended) return;
    if (frame.layout) this.#viewer.draw(frame.layout);
    if (!this.#unpainted) requestAnimationFrame(this.#paint);
    this.#unpainted = frame;
  };

  #paint = () => {
    if (this.#ended || !this.#unpainted) return;
    const { colors, watch, frame } = this.#unpainted;
    this.#unpainted = undefined;
    this.#viewer.paint(colors);
    if (frame - this.#confirmed >= CONFIRM_EVERY) {
      this.#confirmed = frame;
      this.#hass.connection.sendMessage({ type: `${DOMAIN}/seen`, watch, frame });
    }
  };
}
