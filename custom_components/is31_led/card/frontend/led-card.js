// The custom element of the card. From top to bottom it has a heading, the picture of the LEDs, a
// note that lists any problems, the alert that is on show, and the controls.

import { AlertBar } from "./alert-bar.js";
import { Controls } from "./controls.js";
import { element, setText } from "./element.js";
import { Feed } from "./feed.js";
import { editorForm, stubOptions, isRow, readOptions } from "./options.js";
import { Picture } from "./picture.js";
import { STYLE } from "./style.js";
import { errorText, say } from "./texts.js";

// In pixels, including the margin. The controls shrink to leave this much for the picture.
const MIN_PICTURE_HEIGHT = { flat: 62, tall: 124 };
const TEXT_LINE_HEIGHT = 26; // pixels of the heading, or of the note

/** @type {Layout} */
const NO_LEDS = {
  title: "",
  shape: "line",
  wraps: true,
  width: 1,
  height: 1,
  leds: [],
  unavailable: [],
  settings: null,
};

export class LedCard extends HTMLElement {
  /** @type {string | undefined} "grid" in a sections view; Home Assistant sets it */
  layout;
  #heading = element("h2");
  #note = element("p", { role: "status" });
  #picture = new Picture(
    (entity_id) => this.#hass?.callService("light", "toggle", { entity_id }),
    (entityId) => this.#openMoreInfo(entityId),
  );
  #alertBar = new AlertBar();
  #card = element(
    "ha-card",
    {},
    this.#heading,
    this.#picture.node,
    this.#note,
    this.#alertBar.node,
  );
  #visibilityObserver = new IntersectionObserver((entries) => {
    this.#onScreen = entries[entries.length - 1].isIntersecting;
    this.#updateFeed();
  });
  #onScreen = false;
  #painted = false;
  #ledLayout = NO_LEDS;
  /** @type {Alert | null} */
  #alert = null;
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Options | undefined} */
  #options;
  /** @type {Controls | undefined} */
  #controls;
  /** @type {Feed | undefined} */
  #feed;
  /** @type {ServerError | undefined} */
  #error;
  #size = { width: 0, height: 0 };

  static getConfigForm = editorForm;
  static getStubConfig = stubOptions;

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
    this.#closeFeed();
    this.#updateFeed();
  }

  /** @param {Hass} hass */
  set hass(hass) {
    this.#hass = hass;
    this.#updateFeed();
    this.#update();
  }

  /** Return the height for a masonry view, in units of 50 pixels. */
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
    this.#visibilityObserver.observe(this);
    document.addEventListener("visibilitychange", this.#updateFeed);
  }

  disconnectedCallback() {
    this.#visibilityObserver.disconnect();
    document.removeEventListener("visibilitychange", this.#updateFeed);
    this.#onScreen = false;
    this.#closeFeed();
  }

  /**
   * Subscribe to frames while the card is visible, and unsubscribe while it is not.
   * A card that is off the screen still fetches one frame, so that it has the right height.
   */
  #updateFeed = () => {
    const hass = this.#hass;
    const options = this.#options;
    const wanted = this.#onScreen || (this.isConnected && !this.#painted);
    if (!wanted || document.hidden || !hass?.connected || !options) return this.#closeFeed();
    if (this.#feed?.shouldRetry(hass)) this.#closeFeed();
    this.#feed ??= new Feed(hass, options.entity, {
      draw: (layout) => this.#draw(layout, options),
      paint: (colors) => {
        this.#picture.paint(colors);
        this.#painted = true;
        if (!this.#onScreen) this.#closeFeed();
      },
      showAlert: (alert) => {
        this.#alert = alert;
        this.#update();
      },
      showError: (error) => {
        this.#alert = null;
        this.#draw(NO_LEDS, options, error);
      },
    });
  };

  #closeFeed() {
    this.#feed?.close();
    this.#feed = undefined;
  }

  /** @param {string} entityId */
  #openMoreInfo(entityId) {
    const init = { detail: { entityId }, bubbles: true, composed: true };
    this.dispatchEvent(new CustomEvent("hass-more-info", init));
  }

  /**
   * @param {Layout} layout
   * @param {Options} options
   * @param {ServerError} [error]
   */
  #draw(layout, options, error) {
    this.#ledLayout = layout;
    this.#error = error;
    this.#picture.draw(layout, options);
    this.#update();
  }

  /** Bring the heading, the note, the alert and the controls up to date. */
  #update() {
    const hass = this.#hass;
    const options = this.#options;
    if (!hass || !options || !this.#size.width) return;
    const { title, leds, shape, settings } = this.#ledLayout;
    const { entity } = options;
    const note = this.#problems(hass).join(" · ");
    // If the tile controls everything in the picture, the tile's name can replace the heading.
    const tileIsHeading = isRow(hass, entity) || leds.every((led) => led.entity_id === entity);

    const rows = options.grid_options?.rows ?? options.layout_options?.grid_rows;
    const hasFixedHeight = this.layout === "grid" && typeof rows === "number";
    const textHeight = TEXT_LINE_HEIGHT * (Number(!tileIsHeading) + Number(Boolean(note)));
    const minPictureHeight =
      MIN_PICTURE_HEIGHT[options.vertical || shape === "board" ? "tall" : "flat"];
    const alertHeight = this.#alertBar.update(hass, this.#alert);
    const spareHeight = hasFixedHeight
      ? this.#size.height - minPictureHeight - textHeight - alertHeight
      : Infinity;

    const light = options.controls && entity.startsWith("light.") ? hass.states[entity] : undefined;
    const tileName = tileIsHeading ? options.title : "";
    const subject = light && { light, title: tileName, settings, hasAlert: Boolean(this.#alert) };
    const hasControls =
      this.#controls?.update(hass, subject, this.#size.width, spareHeight) ?? false;

    setText(this.#heading, options.title || title);
    setText(this.#note, note);
    this.#note.title = note;
    this.#heading.classList.toggle("unseen", tileIsHeading && hasControls);
    this.#card.classList.toggle("fixed", hasFixedHeight);
    this.#card.classList.toggle("controlled", hasControls);
    this.#picture.update(hass);
  }

  /**
   * Return the problems to show in the note.
   * @param {Hass} hass
   */
  #problems(hass) {
    const { leds, unavailable } = this.#ledLayout;
    if (hass.config.state !== "RUNNING" && !leds.length) {
      return [hass.localize("ui.panel.lovelace.warning.starting")];
    }
    if (this.#error) return [errorText(this.#error)];
    const faults = new Set(leds.flatMap((led) => led.faults ?? []));
    return [...unavailable.map((chip) => say("unavailable", { chip })), ...faults];
  }
}
