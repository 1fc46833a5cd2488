// Passes the browser's events to the player, which decides what they do: see src/page/inputs.rs.
import { byId, setAttribute } from "./dom.js";

/** How far a touchpad scrolls for one step. A wheel's notch is further, and is one step too. */
const SCROLL_PER_STEP_PX = 40;
/** A click this soon after a pointer was lifted is that pointer's, which has done its work. */
const CLICK_DELAY_MS = 500;

const panel = byId("panel", HTMLElement);
/** In the order of src/page/widgets.rs. */
const widgets = /** @type {HTMLElement[]} */ ([...panel.querySelectorAll("[data-input]")]);

/** @param {Event} event */
function widgetOf(event) {
  const index = widgets.indexOf(/** @type {HTMLElement} */ (event.target));
  return index < 0 ? null : index;
}

/** @typedef {(event: string | object) => boolean} Send Gives whether the panel had a use for it. */

/**
 * @param {Send} send
 * @param {(event: MouseEvent) => number[]} pointOf
 */
export function passPointers(send, pointOf) {
  const down = new Set();
  let liftedAt = -Infinity;
  panel.addEventListener("pointerdown", (event) => {
    const [widget, pointer] = [widgetOf(event), event.pointerId];
    panel.classList.add("pointing");
    // A knob takes the keyboard for the arrow keys. A key does not, so Enter stays a shortcut.
    if (widget !== null && !(widgets[widget] instanceof HTMLButtonElement)) {
      widgets[widget].focus({ preventScroll: true });
    } else if (document.activeElement instanceof HTMLElement) {
      document.activeElement.blur();
    }
    if (
      widget !== null &&
      (event.button === 2 || (event.shiftKey && widgets[widget].matches("button:not([role])")))
    ) {
      send({ latch: widget });
    } else if (event.button === 0) {
      down.add(pointer);
      send({ down: { pointer, widget, at: pointOf(event) } });
    }
  });
  addEventListener("pointermove", (event) => {
    if (!down.has(event.pointerId)) return;
    // The button may have come up where the page could not see it.
    if (event.pointerType === "mouse" && !(event.buttons & 1)) lift(event, null);
    else send({ move: { pointer: event.pointerId, at: pointOf(event) } });
  });
  /** @type {(event: PointerEvent, at: number[] | null) => void} */
  const lift = (event, at) => {
    if (at && panel.contains(/** @type {Node} */ (event.target))) liftedAt = event.timeStamp;
    if (down.delete(event.pointerId)) send({ up: { pointer: event.pointerId, at } });
  };
  addEventListener("pointerup", (event) => lift(event, pointOf(event)));
  addEventListener("pointercancel", (event) => lift(event, null));
  panel.addEventListener("click", (event) => {
    const widget = widgetOf(event);
    const mayBePointers = event.isTrusted || event.detail > 0;
    if (widget !== null && !(mayBePointers && event.timeStamp - liftedAt < CLICK_DELAY_MS)) {
      send({ activate: widget });
    }
  });
  panel.addEventListener(
    "wheel",
    (event) => {
      const widget = widgetOf(event);
      const steps = -event.deltaY / (event.deltaMode === event.DOM_DELTA_PIXEL ? SCROLL_PER_STEP_PX : 1);
      const notches = Math.max(-1, Math.min(1, steps));
      if (widget !== null && !event.ctrlKey && send({ scroll: { widget, notches } })) event.preventDefault();
    },
    { passive: false },
  );
  for (const name of ["mousedown", "contextmenu", "dragstart"]) {
    panel.addEventListener(name, (event) => event.preventDefault());
  }
  // Safari would still zoom on two quick taps, and show its magnifier on a long one.
  for (const widget of widgets) {
    widget.addEventListener("touchstart", (event) => event.cancelable && event.preventDefault(), {
      passive: false,
    });
  }
}

/** @param {Send} send */
export function passKeyboard(send) {
  const used = new Set();
  addEventListener("keydown", (event) => {
    const { key, repeat, target } = event;
    const [widget, code] = [widgetOf(event), event.code || key];
    panel.classList.remove("pointing");
    const clicksOwnButton =
      widget === null && target instanceof HTMLButtonElement && ["Enter", " "].includes(key);
    if (
      event.ctrlKey ||
      event.metaKey ||
      event.altKey ||
      clicksOwnButton ||
      document.querySelector("dialog[open]")
    )
      return;
    if (send({ key_down: { key, code, repeat, widget } })) {
      used.add(code);
      event.preventDefault();
    }
  });
  addEventListener("keyup", (event) => {
    // macOS tells of no key that comes up while Command is down.
    for (const code of event.key === "Meta" ? [...used] : [event.code || event.key]) {
      if (used.delete(code)) {
        send({ key_up: code });
        event.preventDefault();
      }
    }
  });
  addEventListener("blur", () => send("blur"));
  document.addEventListener("visibilitychange", () => send("blur"));
}

/** @param {number[]} values One for each widget. */
export function showValues(values) {
  widgets.forEach((widget, index) => {
    const [role, value, { labels, unit }] = [widget.getAttribute("role"), values[index], widget.dataset];
    if (!role) {
      widget.classList.toggle("latched", value === 1);
    } else if (widget instanceof HTMLButtonElement) {
      setAttribute(widget, "aria-checked", value === 1);
    } else if (widget.getAttribute("aria-valuenow") !== String(value)) {
      setAttribute(widget, "aria-valuenow", value);
      const text = labels ? JSON.parse(labels)[value - 1] : unit && `${value} ${unit}`;
      setAttribute(widget, "aria-valuetext", text || value);
    }
  });
}
