// The types that the modules' JSDoc refers to. Browsers never load this file.

// From the integration: see ../websocket.py and ../view.py.

interface Led {
  x: number;
  y: number;
  // A missing member of a row has only x and y.
  name?: string;
  entity_id?: string | null;
  faults?: string[];
}

/** The entity ids of a row's effect settings. An entity that the row does not have is null. */
interface RowSettings {
  palette: string | null;
  colors: string | null;
  speed: string | null;
  /** The colours of each built-in palette, with commas between them. */
  palettes: Record<string, string>;
}

interface Alert {
  /** Empty if the alert has no name that a person would know. */
  name: string;
  /** To dismiss the alert, each of these ids is cleared on these lights. */
  ids: string[];
  entity_ids: string[];
}

interface Layout {
  title: string;
  shape: "board" | "line" | "grid";
  /** Whether a line or a grid may continue on further lines. */
  wraps: boolean;
  width: number;
  height: number;
  leds: Led[];
  /** The names of the chips that cannot be reached. */
  unavailable: string[];
  /** Null unless the card's entity is a row. */
  settings: RowSettings | null;
}

interface Frame {
  /** The id of the subscription. */
  watch: number;
  /** The number of this frame, counted from 1. */
  frame: number;
  /** One "#rrggbbaa" for each LED. */
  colors: string[];
  layout?: Layout;
  /** Left out while it has not changed. */
  alert?: Alert | null;
}

interface ServerError {
  message: string;
  translation_key?: string;
  translation_placeholders?: Record<string, string>;
}

// From the dashboard.

interface Options {
  entity: string;
  title: string;
  labels: boolean;
  vertical: boolean;
  controls: boolean;
  grid_options?: { rows?: number | "auto" };
  layout_options?: { grid_rows?: number | "auto" };
}

// The parts of Home Assistant's frontend that the card uses.

interface State {
  entity_id: string;
  state: string;
  attributes: {
    alert?: string;
    brightness?: number | null;
    effect?: string | null;
    supported_color_modes?: string[];
  };
}

interface Connection {
  subscribeMessage(
    receive: (frame: Frame) => void,
    request: object,
    options: { resubscribe: boolean },
  ): Promise<() => Promise<void>>;
  sendMessage(message: object): void;
  addEventListener(type: "disconnected", listener: () => void): void;
  removeEventListener(type: "disconnected", listener: () => void): void;
}

interface Hass {
  connected: boolean;
  connection: Connection;
  config: { state: string };
  states: Record<string, State | undefined>;
  entities: Record<
    string,
    { platform: string; translation_key?: string; hidden?: boolean } | undefined
  >;
  callService(domain: string, action: string, data: object): Promise<unknown>;
  localize(key: string, placeholders?: Record<string, string>): string;
  loadBackendTranslation(category: string, integration: string): Promise<unknown>;
  formatEntityState(state: State, value?: string): string;
  formatEntityAttributeValue(state: State, attribute: string): string;
}

interface Card extends HTMLElement {
  hass?: Hass;
}

interface CardHelpers {
  createCardElement(config: object): Card;
}

interface Window {
  customCards?: object[];
  loadCardHelpers?(): Promise<CardHelpers>;
}

interface HTMLElementTagNameMap {
  "ha-card": HTMLElement;
  "home-assistant": Card;
}
