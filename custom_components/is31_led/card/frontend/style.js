// The card's CSS. The picture has a dark background in every theme, because a white LED would not
// be visible on a light one.

export const STYLE = `
  :host { display: block; height: 100%; }
  ha-card {
    display: flex; flex-direction: column; box-sizing: border-box; height: 100%;
    padding-bottom: 8px; overflow: hidden;
  }
  ha-card.controlled { padding-bottom: 0; }

  h2, p { flex: none; margin: 6px 12px 0; line-height: 20px; overflow-wrap: anywhere; }
  h2 { font-size: var(--ha-font-size-m, 14px); font-weight: var(--ha-font-weight-medium, 500); }
  p { font-size: var(--ha-font-size-s, 12px); color: var(--error-color); }
  h2, .fixed p { overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
  h2:empty, p:empty { margin: 0; }
  .unseen { position: absolute; width: 1px; height: 1px; clip-path: inset(50%); }

  .controls {
    flex: none;
    --ha-card-background: transparent; --ha-card-border-width: 0px;
    --ha-card-box-shadow: none; --ha-card-backdrop-filter: none;
  }

  [role="alert"] { flex: none; }
  .alert {
    display: flex; align-items: center; height: 28px; margin: 4px 8px 0;
    border-radius: 8px; font-size: var(--ha-font-size-m, 14px);
    background: color-mix(in srgb, var(--warning-color) 22%, transparent);
  }
  .alert strong {
    flex: 1; padding-inline-start: 8px; overflow: hidden; white-space: nowrap;
    text-overflow: ellipsis; font-weight: var(--ha-font-weight-medium, 500);
  }
  .alert button {
    align-self: stretch; padding: 0 8px; border: 0; background: none; cursor: pointer;
    color: inherit; font: inherit; text-decoration: underline;
  }

  .swatches {
    display: grid; grid-template-columns: repeat(var(--columns), 1fr); grid-auto-rows: 36px;
    margin: 0 10px 10px;
  }
  .swatches button {
    margin: 2px; padding: 0; border: 0; border-radius: 8px; cursor: pointer;
    box-shadow: inset 0 0 0 1px var(--divider-color); forced-color-adjust: none;
    /* The swatch for no palette is struck through. The others replace this background. */
    background: linear-gradient(to top left,
      transparent 47%, var(--secondary-text-color) 49% 51%, transparent 53%);
  }
  .swatches [aria-pressed="true"] {
    box-shadow: inset 0 0 0 2px var(--primary-text-color),
      inset 0 0 0 4px var(--card-background-color);
  }
  .swatches :disabled { opacity: 0.3; cursor: default; }

  .speed {
    display: flex; align-items: center; gap: 8px; height: 32px; margin: 0 12px 8px;
    font-size: var(--ha-font-size-s, 12px);
  }
  .speed input {
    flex: 1; min-width: 0; height: 100%; margin: 0; cursor: pointer;
    /* Chromium's own track is nearly black beside a light accent colour. */
    appearance: none; accent-color: var(--primary-color);
    background: linear-gradient(var(--divider-color) 0 0) center / 100% 4px no-repeat;
  }
  .speed .value { min-width: 3.4em; text-align: end; white-space: nowrap; }
  [hidden] { display: none; }

  .board {
    position: relative; flex: 1 1 auto; min-height: 0; margin: 8px 8px 0; overflow: hidden;
    height: calc(var(--natural-height, 40px) + 12px); background: #14171c;
    border-radius: max(0px, var(--ha-card-border-radius, 12px) - 4px);
  }
  .board:has(.leds:empty) { background: none; height: 0; margin: 0; }
  .leds { position: absolute; inset: 6px; direction: ltr; }

  .leds button {
    position: absolute; translate: -50% -50%; width: var(--width); height: var(--height);
    display: flex; flex-direction: column; align-items: center; justify-content: center;
    padding: 0; border: 0; border-radius: 6px; background: none; cursor: pointer;
    color: #c8ccd4; font: inherit; font-size: clamp(10px, var(--cell) / 6, 18px); line-height: 1.15;
    user-select: none; -webkit-user-select: none; -webkit-touch-callout: none;
    -webkit-tap-highlight-color: transparent;
  }
  .leds button:focus-visible { outline: none; }
  button:focus-visible i { outline: 2px solid #fff; outline-offset: 2px; }
  i {
    flex: none; display: grid; place-items: center; border-radius: 50%;
    width: calc(0.64 * var(--cell)); height: calc(0.64 * var(--cell)); margin: calc(0.18 * var(--cell));
    color: transparent; background: linear-gradient(currentcolor 0 0), #242933;
    box-shadow: 0 0 calc(0.22 * var(--cell)) calc(0.03 * var(--cell));
    outline: 1px solid #4a5262; forced-color-adjust: none;
  }
  .leds [aria-disabled="true"] { cursor: default; color: #8a909c; }
  [aria-disabled="true"] i { background: none; outline: 1px dashed #8a909c; }
  .failed i { outline: 2px solid #ff5252; }
  .failed i::after {
    content: "!"; color: #ff5252; font: bold calc(0.44 * var(--cell)) / 1 sans-serif;
    text-shadow: 0 0 3px #000;
  }

  span { flex: none; max-width: 100%; overflow: hidden; overflow-wrap: anywhere; translate: 0 -2px; }
  [data-labels="none"] span { display: none; }
  [data-labels="number"] span { height: 1.15em; }
  [data-labels="name"] span { height: 2.3em; max-width: calc(100% - 4px); }

  .leds[aria-orientation="vertical"] button { flex-direction: row; }
  [aria-orientation="vertical"] span {
    translate: none; height: auto; text-align: left; white-space: nowrap; text-overflow: ellipsis;
  }
  [aria-orientation="vertical"][data-labels="number"] span { width: 20px; }
  [aria-orientation="vertical"][data-labels="name"] span {
    width: min(var(--width) - var(--cell) - 4px, 9em); padding-left: 4px;
    font-size: max(1em, 12px);
  }
  .leds[data-shape="board"] span {
    font-size: 11px; position: absolute; inset: 84% 0 auto; width: auto; max-width: none; padding: 0;
    text-align: center;
  }
`;
