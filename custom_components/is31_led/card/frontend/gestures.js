// Taps, long presses and keys on the LEDs.

const LONG_PRESS = 500; // ms, as on Home Assistant's own cards
const SLIP = 10; // pixels that a pointer may move during one

/**
 * A right click, the menu key and Shift+Enter count as a long press.
 * @param {HTMLElement} button
 * @param {() => void} tap
 * @param {() => void} hold
 */
export function onPress(button, tap, hold) {
  let timer = 0;
  /** @type {PointerEvent | undefined} */
  let down;
  let held = false;
  const release = () => clearTimeout(timer);
  const holdOnce = () => {
    release();
    if (!held) hold();
    held = true;
  };
  button.onpointerdown = (event) => {
    release();
    [down, held] = [event, false];
    if (event.button === 0) timer = setTimeout(holdOnce, LONG_PRESS);
  };
  button.onpointermove = ({ x, y }) => {
    if (down && Math.hypot(x - down.x, y - down.y) > SLIP) release();
  };
  button.onpointerup = button.onpointercancel = button.onpointerleave = release;
  // Or the lifting finger would click whatever part of the dialog is now under it.
  button.addEventListener(
    "touchend",
    (event) => held && event.cancelable && event.preventDefault(),
  );
  button.oncontextmenu = (event) => {
    event.preventDefault();
    holdOnce();
  };
  button.onkeydown = (event) => {
    held = false;
    if (event.key !== "Enter" || !event.shiftKey) return;
    event.preventDefault();
    hold();
  };
  button.onclick = ({ detail: clicks }) => {
    if (!held || !clicks) tap(); // a screen reader's click follows no press
    held = false;
  };
}

/**
 * Make some buttons one stop for the Tab key, with the arrow keys to move among them.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} buttons
 */
export function rove(parent, buttons) {
  const enterAt = (/** @type {HTMLElement} */ stop) => {
    for (const button of buttons) button.tabIndex = button === stop ? 0 : -1;
  };
  enterAt(buttons[0]);
  for (const button of buttons) button.onfocus = () => enterAt(button);
  parent.onkeydown = (event) => {
    const at = buttons.findIndex((button) => button === event.target);
    /** @type {Record<string, number | undefined>} */
    const places = {
      ArrowRight: at + 1,
      ArrowUp: at + 1,
      ArrowLeft: at - 1,
      ArrowDown: at - 1,
      Home: 0,
      End: buttons.length - 1,
    };
    const place = places[event.key];
    if (place === undefined || event.altKey) return;
    event.preventDefault();
    buttons[place]?.focus();
  };
}
