// The page's side of src/page/player.rs and src/browser.rs.

/** Room for the suspended source's calls: more than a browser's own stack holds. */
const STACK_BYTES = 4 << 20;

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} allocate
 * @property {(length: number) => number} begin_request
 * @property {() => void} end_request
 * @property {() => void} play
 * @property {(stack: number) => void} asyncify_start_unwind
 * @property {() => void} asyncify_stop_unwind
 * @property {(stack: number) => void} asyncify_start_rewind
 * @property {() => void} asyncify_stop_rewind
 */

/**
 * @typedef {object} State
 * @property {number} seconds The board's time.
 * @property {string[]} displays
 * @property {number[]} values One for each element with `data-input`.
 * @property {[number, number | null][]} tones When the buzzer changed, and to how many hertz.
 * @property {string | null} problem
 */

/**
 * The contents of one of the page's data blocks.
 * @param {string} base64
 */
export function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const stream = /** @type {ReadableStream} */ (new Response(bytes).body);
  return new Response(stream.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

export class Player {
  /** @type {Exports} */
  #wasm = /** @type {any} */ (null);
  #stack = 0;
  #isSuspended = false;
  #reply = "";
  #panic = "";
  /** The source's clock runs only while it does, or slow frames would count as a loop with no wait. */
  #playedMs = 0;
  /** @type {number | null} */
  #resumedAt = null;

  /**
   * A panel at power-on.
   * @param {WebAssembly.Module} module
   * @param {string} bundle
   * @param {string | null} scenario Bus text to play beside the user's inputs.
   */
  static async start(module, bundle, scenario = null) {
    const player = new Player();
    const instance = await WebAssembly.instantiate(module, { page: player.#imports() });
    const wasm = (player.#wasm = /** @type {any} */ (instance.exports));
    const stack = (player.#stack = wasm.allocate(STACK_BYTES));
    new Uint32Array(wasm.memory.buffer, stack, 2).set([stack + 8, stack + STACK_BYTES]);
    player.#send(`{"start":{"bundle":${bundle},"scenario":${JSON.stringify(scenario)}}}`);
    return player;
  }

  #now() {
    return this.#playedMs + (this.#resumedAt === null ? 0 : performance.now() - this.#resumedAt);
  }

  #imports() {
    /** @type {(start: number, length: number) => string} */
    const text = (start, length) =>
      new TextDecoder().decode(new Uint8Array(this.#wasm.memory.buffer, start >>> 0, length));
    return {
      now_ms: () => this.#now(),
      suspend: () => {
        if (this.#isSuspended) this.#wasm.asyncify_stop_rewind();
        else this.#wasm.asyncify_start_unwind(this.#stack);
        this.#isSuspended = !this.#isSuspended;
      },
      /** @type {(start: number, length: number) => void} */
      reply: (start, length) => {
        this.#reply = text(start, length);
      },
      /** @type {(start: number, length: number) => void} */
      fail: (start, length) => {
        this.#panic = text(start, length);
      },
    };
  }

  /**
   * After an error from here, the player cannot be used again.
   * @param {() => void} call
   */
  #enter(call) {
    try {
      call();
    } catch (cause) {
      throw new Error(this.#panic || String(cause), { cause });
    }
  }

  /** @param {string} json */
  #send(json) {
    const bytes = new TextEncoder().encode(json);
    this.#enter(() => {
      const start = this.#wasm.begin_request(bytes.length) >>> 0;
      new Uint8Array(this.#wasm.memory.buffer).set(bytes, start);
      this.#wasm.end_request();
    });
    const { value, error } = JSON.parse(this.#reply);
    if (error) throw new Error(error);
    return value;
  }

  /**
   * @param {string | object} request A `Request` of src/page/player.rs.
   * @returns {any}
   */
  ask(request) {
    return this.#send(JSON.stringify(request));
  }

  /**
   * Lets time pass on the board.
   * @param {number} elapsedMs
   * @param {number} budgetMs The real time after which a busy script or firmware is suspended.
   * @returns {State}
   */
  advance(elapsedMs, budgetMs) {
    this.ask({ frame: { elapsed_ms: elapsedMs, budget_ms: budgetMs } });
    this.#enter(() => {
      if (this.#isSuspended) this.#wasm.asyncify_start_rewind(this.#stack);
      this.#resumedAt = performance.now();
      this.#wasm.play();
      [this.#playedMs, this.#resumedAt] = [this.#now(), null];
      this.#wasm.asyncify_stop_unwind();
    });
    return this.ask("state");
  }

  /**
   * The picture, valid until the next call, and the area of it that has changed.
   * @returns {{pixels: Uint8ClampedArray<ArrayBuffer>, width: number, area: number[]} | null}
   */
  draw(still = false) {
    const drawn = this.ask({ draw: { still } });
    if (!drawn) return null;
    const [width, height] = drawn.size;
    const pixels = new Uint8ClampedArray(this.#wasm.memory.buffer, drawn.address, 4 * width * height);
    return { pixels, width, area: drawn.area };
  }
}
