// How large the panel is shown: as large as fits, or at its true size.
import { byId, toggle } from "./dom.js";

/** A larger picture is stretched. Phones refuse canvases of twice this. */
const MAX_PIXELS = 8e6;
/** The short edge of a bank card, by ISO/IEC 7810. */
const CARD_MM = 53.98;
const STORED_SCALE = "faceplate-pixels-per-mm";

export class Size {
  #stage = byId("stage", HTMLElement);
  #panel = byId("panel", HTMLElement);
  /** What the picture shows of the panel and its wall: left, top, width and height in mm. */
  #frame = String(this.#panel.dataset.frame).split(" ").map(Number);
  /** In the screen's own pixels, which the browser's zoom does not change. */
  #truePxPerMm = storedScale();
  /** How wide the picture should be drawn. */
  widthPx = 1;

  constructor() {
    const calibrate = byId("calibrate", HTMLButtonElement);
    const scale = byId("scale", HTMLInputElement);
    toggle("true-size", (isOn) => {
      this.#stage.classList.toggle("true-size", isOn);
      calibrate.hidden = !isOn;
      this.#layOut();
      this.#stage.scrollLeft = (this.#stage.scrollWidth - this.#stage.clientWidth) / 2;
      this.#stage.scrollTop = (this.#stage.scrollHeight - this.#stage.clientHeight) / 2;
    });
    calibrate.addEventListener("click", () => {
      scale.valueAsNumber = this.#truePxPerMm / devicePixelRatio;
      byId("calibration", HTMLDialogElement).showModal();
    });
    scale.addEventListener("input", () => {
      this.#truePxPerMm = scale.valueAsNumber * devicePixelRatio;
      storeScale(this.#truePxPerMm);
      this.#layOut();
    });
    new ResizeObserver(() => this.#layOut()).observe(this.#stage);
    this.#stage.addEventListener("scroll", () => this.#placeWall());
    this.#followPixelRatio();
  }

  /** It changes with the zoom, and when the window is moved to another screen. */
  #followPixelRatio() {
    const present = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    present.addEventListener("change", () => this.#followPixelRatio(), { once: true });
    this.#layOut();
  }

  #layOut() {
    const [, , widthMm, heightMm] = this.#frame;
    const [aspect, room] = [widthMm / heightMm, this.#stage.getBoundingClientRect()];
    const fitting = Math.min(room.width, (room.height - 1) * aspect) * devicePixelRatio;
    const isTrue = this.#stage.classList.contains("true-size");
    const width = Math.max(1, Math.floor(isTrue ? widthMm * this.#truePxPerMm : fitting));
    // Whole pixels of the screen, so that the picture is not resampled.
    this.#panel.style.width = `${width / devicePixelRatio}px`;
    this.#panel.style.height = `${Math.ceil(width / aspect) / devicePixelRatio}px`;
    this.widthPx = Math.min(width, Math.floor(Math.sqrt(MAX_PIXELS * aspect)));
    const cardPx = (CARD_MM * this.#truePxPerMm) / devicePixelRatio;
    byId("card", HTMLElement).style.width = `${cardPx}px`;
    this.#placeWall();
  }

  #placeWall() {
    const { left, top, width } = this.#panel.getBoundingClientRect();
    document.body.style.setProperty("--left", `${left}px`);
    document.body.style.setProperty("--top", `${top}px`);
    document.body.style.setProperty("--mm", `${width / this.#frame[2]}px`);
  }

  /**
   * The point of the panel that is under a pointer, in mm.
   * @param {MouseEvent} event
   */
  pointOf(event) {
    const { left, top, width } = this.#panel.getBoundingClientRect();
    const mm = this.#frame[2] / width;
    return [this.#frame[0] + (event.clientX - left) * mm, this.#frame[1] + (event.clientY - top) * mm];
  }
}

/** Until it is calibrated, a guess: phones have about 160 CSS pixels to the inch, and monitors 96. */
function storedScale() {
  const isPhone = matchMedia("(pointer: coarse)").matches && Math.min(screen.width, screen.height) < 600;
  const guess = ((isPhone ? 160 : 96) / 25.4) * devicePixelRatio;
  try {
    const stored = Number(localStorage.getItem(STORED_SCALE));
    return stored > 0 && stored < 100 ? stored : guess;
  } catch {
    return guess;
  }
}

/** @param {number} pxPerMm */
function storeScale(pxPerMm) {
  try {
    localStorage.setItem(STORED_SCALE, String(pxPerMm));
  } catch {
    // Some browsers keep nothing for a page on disk. The scale then lasts until it is closed.
  }
}
