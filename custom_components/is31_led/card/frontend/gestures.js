// Handles taps, long presses and the keyboard on the LEDs. Used by picture.js.

const LONG_PRESS_MS = 500; // as on Home Assistant's own cards
const MAX_MOVE_PIXELS = 10; // how far the pointer may move during a long press

/**
 * Call `tap` for a click and `hold` for a long press.
 * A right click, the menu key and Shift+Enter count as a long press.
 * @param {HTMLElement} button
 * @param {() => void} tap
 * @param {() => void} hold
 */
export function onPress(button, tap, hold) {
  let timer = 0;
  /** @type {PointerEvent | undefined} */
  let pointerDown;
  let held = false;
  const cancelTimer = () => clearTimeout(timer);
  const holdOnce = () => {
    cancelTimer();
    if (!held) hold();
    held = true;
  };
  button.onpointerdown = (event) => {
    cancelTimer();
    pointerDown = event;
    held = false;
    if (event.button === 0) timer = setTimeout(holdOnce, LONG_PRESS_MS);
  };
  button.onpointermove = ({ x, y }) => {
    if (pointerDown && Math.hypot(x - pointerDown.x, y - pointerDown.y) > MAX_MOVE_PIXELS)
      cancelTimer();
  };
  button.onpointerup = button.onpointercancel = button.onpointerleave = cancelTimer;
  // A long press opens a dialog. Lifting the finger must not click on what is now under it.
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
    if (!held || !clicks) tap(); // a click from a screen reader has a count of 0
    held = false;
  };
}

/**
 * Make the buttons a single stop for the Tab key. The arrow keys, Home and End move among them.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} buttons
 */
export function addRovingFocus(parent, buttons) {
  const setTabStop = (/** @type {HTMLElement} */ stop) => {
    for (const button of buttons) button.tabIndex = button === stop ? 0 : -1;
  };
  setTabStop(buttons[0]);
  for (const button of buttons) button.onfocus = () => setTabStop(button);
  parent.onkeydown = (event) => {
    const current = buttons.findIndex((button) => button === event.target);
    /** @type {Record<string, number | undefined>} */
    const indexByKey = {
      ArrowRight: current + 1,
      ArrowUp: current + 1,
      ArrowLeft: current - 1,
      ArrowDown: current - 1,
      Home: 0,
      End: buttons.length - 1,
    };
    const next = indexByKey[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    buttons[next]?.focus();
  };
}
