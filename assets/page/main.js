// Starts the player, and shows what it does in each frame.
import { byId, setAttribute, setText, toggle } from "./dom.js";
import { passKeyboard, passPointers, showValues } from "./inputs.js";
import { Player, unpack } from "./player.js";
import { Size } from "./size.js";
import { Buzzer } from "./sound.js";

/** How long a busy script or firmware may run in one frame. */
const BUDGET_MS = 12;
/** Setting up a picture is slow, so the old one is stretched until the size has settled. */
const RESIZE_DELAY_MS = 150;

const message = byId("message", HTMLElement);
const notice = message.textContent ?? "";
const picture = byId("picture", HTMLCanvasElement);
const displays = document.querySelectorAll("[data-display]");
const size = new Size();
const buzzer = new Buzzer();

/** The panel from one power-on. */
class Run {
  #seconds = 0;
  /** @type {number | null} Null while the page is hidden, when no time passes. */
  frameAt = null;
  #drawnWidth = 0;
  #wanted = { width: 0, since: -Infinity };

  /** @param {Player} player */
  constructor(player) {
    this.player = player;
  }

  /** @param {number} now */
  frame(now) {
    const state = this.player.advance(Math.max(0, now - (this.frameAt ?? now)), BUDGET_MS);
    // The frame's tones are played one frame late, so that each has its true length.
    for (const [seconds, pitchHz] of state.tones) buzzer.play(pitchHz, seconds - this.#seconds);
    [this.frameAt, this.#seconds] = [now, state.seconds];
    this.#draw(now);
    displays.forEach((display, index) => setText(display, state.displays[index]));
    showValues(state.values);
    setText(message, state.problem ?? notice);
    message.classList.toggle("problem", state.problem !== null);
  }

  /** @param {number} now */
  #draw(now) {
    if (this.#wanted.width !== size.widthPx) {
      this.#wanted = { width: size.widthPx, since: this.#drawnWidth ? now : -Infinity };
    }
    if (this.#drawnWidth !== size.widthPx && now - this.#wanted.since > RESIZE_DELAY_MS) {
      [picture.width, picture.height] = this.player.ask({ resize: size.widthPx });
      [this.#drawnWidth, this.frameAt] = [size.widthPx, null];
    }
    const drawn = this.player.draw();
    if (!drawn) return;
    const [left, top, width, height] = drawn.area;
    picture
      .getContext("2d")
      ?.putImageData(new ImageData(drawn.pixels, drawn.width), 0, 0, left, top, width, height);
    setAttribute(byId("panel", HTMLElement), "aria-busy", false);
  }
}

/** @type {Run | null} */
let run = null;
/** @type {(string | object)[] | null} What the user does while the player is loading. */
let early = [];
/** @type {Promise<[WebAssembly.Module, string]> | undefined} */
let loaded;

/** @param {unknown} error */
function stop(error) {
  [run, early] = [null, null];
  buzzer.play(null);
  setAttribute(byId("panel", HTMLElement), "aria-busy", false);
  setText(message, `The panel has stopped: ${error instanceof Error ? error.message : error}`);
}

/** @param {string | object} input */
function send(input) {
  try {
    if (run) return run.player.ask({ input });
    early?.push(input);
  } catch (error) {
    stop(error);
  }
  return early !== null && isOnPanelKey(input);
}

/**
 * Whether a key that cannot be handled yet would also click the button that has the keyboard.
 * @param {any} input
 */
function isOnPanelKey(input) {
  return ["Enter", " "].includes(input.key_down?.key);
}

/** @returns {Promise<[WebAssembly.Module, string]>} */
async function load() {
  const needs = "it needs a browser of 2023 or later, with WebAssembly turned on.";
  if (!globalThis.WebAssembly || !globalThis.DecompressionStream) throw new Error(needs);
  const block = (/** @type {string} */ id) => unpack(byId(id, HTMLScriptElement).text);
  const [player, bundle] = await Promise.all([block("player"), block("bundle")]);
  const module = await WebAssembly.compile(player).catch((cause) => {
    throw new Error(`${needs} (${cause})`, { cause });
  });
  return [module, new TextDecoder().decode(bundle)];
}

async function powerOn() {
  [run, early] = [null, []];
  buzzer.play(null);
  try {
    run = new Run(await Player.start(...(await (loaded ??= load()))));
    for (const input of early?.splice(0) ?? []) send(input);
  } catch (error) {
    stop(error);
  }
}

/** @param {number} now */
function onFrame(now) {
  requestAnimationFrame(onFrame);
  try {
    run?.frame(now);
  } catch (error) {
    stop(error);
  }
}

let isMuted = false;
toggle("mute", (isPressed) => buzzer.mute((isMuted = isPressed)));
document.addEventListener("visibilitychange", () => {
  buzzer.mute(isMuted || document.hidden);
  if (run) run.frameAt = null;
});
if (!byId("mute", HTMLElement).hidden) {
  for (const name of ["pointerdown", "pointerup", "touchend", "keydown", "click"]) {
    addEventListener(name, () => buzzer.unlock(), { capture: true });
  }
}
byId("restart", HTMLElement).addEventListener("click", powerOn);
byId("about", HTMLElement).addEventListener("click", () => byId("details", HTMLDialogElement).showModal());
// A clicked button would keep the keyboard, and take Enter and Space from the panel's shortcuts.
document.querySelector("nav")?.addEventListener("mousedown", (event) => event.preventDefault());
passPointers(send, (event) => size.pointOf(event));
passKeyboard(send);
powerOn();
requestAnimationFrame(onFrame);
