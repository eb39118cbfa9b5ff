// The card: a heading, the picture, a note on what is wrong, and the controls.

import { Controls } from "./controls.js";
import { element } from "./element.js";
import { Feed } from "./feed.js";
import { editorForm, firstOptions, isRow, readOptions } from "./options.js";
import { Picture } from "./picture.js";
import { STYLE } from "./style.js";
import { explain, say } from "./texts.js";

// Pixels, with the margin. The controls give way to leave this much to a picture.
const LEAST_PICTURE = { flat: 62, tall: 124 };
const TEXT_LINE = 26; // pixels of the heading, or of the note

/** @type {Layout} */
const NO_LEDS = { title: "", shape: "line", width: 1, height: 1, leds: [], unavailable: [] };

export class LedCard extends HTMLElement {
  /** @type {string | undefined} "grid" in a sections view; Home Assistant sets it */
  layout;
  #heading = element("h2");
  #note = element("p", { role: "status" });
  #picture = new Picture(
    (entity_id) => this.#hass?.callService("light", "toggle", { entity_id }),
    (entityId) => this.#open(entityId),
  );
  #card = element("ha-card", {}, this.#heading, this.#picture.node, this.#note);
  #sight = new IntersectionObserver((entries) => {
    this.#onScreen = entries[entries.length - 1].isIntersecting;
    this.#follow();
  });
  #onScreen = false;
  #painted = false;
  #drawn = NO_LEDS;
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Options | undefined} */
  #options;
  /** @type {Controls | undefined} */
  #controls;
  /** @type {Feed | undefined} */
  #feed;
  /** @type {Refusal | undefined} */
  #refusal;
  #size = { width: 0, height: 0 };

  static getConfigForm = editorForm;
  static getStubConfig = firstOptions;

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(element("style", {}, STYLE), this.#card);
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = contentRect;
      requestAnimationFrame(() => this.#update());
    }).observe(this);
    window.loadCardHelpers?.().then((helpers) => {
      this.#controls = new Controls(helpers);
      this.#card.append(this.#controls.node);
      this.#update();
    });
  }

  /** @param {Partial<Options>} config */
  setConfig(config) {
    this.#options = readOptions(config);
    this.#painted = false;
    this.#stop();
    this.#follow();
  }

  /** @param {Hass} hass */
  set hass(hass) {
    this.#hass = hass;
    this.#follow();
    this.#update();
  }

  /** In units of 50 pixels. */
  getCardSize() {
    return Math.ceil(this.#size.height / 50) || (this.#options?.vertical ? 8 : 4);
  }

  getGridOptions() {
    const { vertical, controls } = this.#options ?? {};
    return {
      columns: vertical ? 6 : 12,
      min_columns: controls ? 6 : 3,
      min_rows: vertical ? 4 : 2,
    };
  }

  connectedCallback() {
    this.#sight.observe(this);
    document.addEventListener("visibilitychange", this.#follow);
  }

  disconnectedCallback() {
    this.#sight.disconnect();
    document.removeEventListener("visibilitychange", this.#follow);
    this.#onScreen = false;
    this.#stop();
  }

  /** Have frames sent while someone can see them, and once before, to take the right height. */
  #follow = () => {
    const [hass, options] = [this.#hass, this.#options];
    const wanted = this.#onScreen || (this.isConnected && !this.#painted);
    if (!wanted || document.hidden || !hass?.connected || !options) return this.#stop();
    if (this.#feed?.isSpent(hass)) this.#stop();
    this.#feed ??= new Feed(hass, options.entity, {
      draw: (layout) => this.#draw(layout, options),
      paint: (colors) => {
        this.#picture.paint(colors);
        this.#painted = true;
        if (!this.#onScreen) this.#stop();
      },
      refuse: (refusal) => this.#draw(NO_LEDS, options, refusal),
    });
  };

  #stop() {
    this.#feed?.close();
    this.#feed = undefined;
  }

  /** @param {string} entityId */
  #open(entityId) {
    const init = { detail: { entityId }, bubbles: true, composed: true };
    this.dispatchEvent(new CustomEvent("hass-more-info", init));
  }

  /**
   * @param {Layout} layout
   * @param {Options} options
   * @param {Refusal} [refusal]
   */
  #draw(layout, options, refusal) {
    [this.#drawn, this.#refusal] = [layout, refusal];
    this.#picture.draw(layout, options);
    this.#update();
  }

  #update() {
    const [hass, options, { title, leds, shape }] = [this.#hass, this.#options, this.#drawn];
    if (!hass || !options || !this.#size.width) return;
    const { entity } = options;
    const note = this.#troubles(hass).join(" · ");
    // A tile of all that is pictured has the name of it all, so it serves as the heading.
    const whole = isRow(hass, entity) || leds.every((led) => led.entity_id === entity);
    const rows = options.grid_options?.rows ?? options.layout_options?.grid_rows;
    const fixed = this.layout === "grid" && typeof rows === "number";
    const texts = TEXT_LINE * (Number(!whole) + Number(Boolean(note)));
    const least = LEAST_PICTURE[options.vertical || shape === "board" ? "tall" : "flat"];
    const spare = fixed ? this.#size.height - least - texts : Infinity;
    const light = options.controls && entity.startsWith("light.") ? hass.states[entity] : undefined;
    const name = whole ? options.title : "";
    const controlled = this.#controls?.update(hass, light, name, this.#size.width, spare) ?? false;

    setText(this.#heading, options.title || title);
    setText(this.#note, note);
    this.#note.title = note;
    this.#heading.classList.toggle("unseen", whole && controlled);
    this.#card.classList.toggle("fixed", fixed);
    this.#card.classList.toggle("controlled", controlled);
    this.#picture.update(hass);
  }

  /** @param {Hass} hass */
  #troubles(hass) {
    const { leds, unavailable } = this.#drawn;
    if (hass.config.state !== "RUNNING" && !leds.length) {
      return [hass.localize("ui.panel.lovelace.warning.starting")];
    }
    if (this.#refusal) return [explain(this.#refusal)];
    const faults = new Set(leds.flatMap((led) => led.faults ?? []));
    return [...unavailable.map((chip) => say("unavailable", { chip })), ...faults];
  }
}

/**
 * Leave an unchanged text alone, or a screen reader would read it out again.
 * @param {HTMLElement} node
 * @param {string} text
 */
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
