import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";
import { PNG } from "pngjs";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PHONE = {
  viewport: { width: 390, height: 760 },
  deviceScaleFactor: 3,
  hasTouch: true,
  isMobile: true,
};
export const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "faceplate-page-"));
process.on("exit", () => fs.rmSync(scratch, { recursive: true }));

export function faceplate(...words) {
  return execFileSync(process.env.FACEPLATE, words, { cwd: scratch, encoding: "utf8", stdio: "pipe" });
}

/** Writes a file in the scratch folder, and gives its path. */
export function write(name, contents) {
  fs.writeFileSync(path.join(scratch, name), contents);
  return path.join(scratch, name);
}

export function read(name) {
  return fs.readFileSync(path.join(ROOT, name), "utf8");
}

export function exported(panel, ...options) {
  const file = path.join(scratch, `${path.parse(panel).name}.html`);
  faceplate("export", panel, file, ...options);
  return file;
}

/** The kitchen timer of the Rust tests, with this script. */
export function timerWith(name, script) {
  write(`${name}.rhai`, script);
  return write(
    `${name}.ron`,
    read("tests/data/timer.ron").replace("chips:", `script: "${name}.rhai", chips:`),
  );
}

/** The built-in microwave, driven by the example sketch. */
export function firmwarePanel() {
  const sketch = path.join(ROOT, "assets/firmware/microwave/microwave.ino");
  execFileSync(path.join(ROOT, "tests/data/build-sketch"), [sketch, path.join(scratch, "microwave.elf")]);
  const text = read("panels/microwave.ron")
    .replace(/script: .*/, "")
    .replace("Host(", '$&firmware: "microwave.elf", ');
  return write("firmware.ron", text);
}

/** Fails unless the pixels are those of a PNG file, but for rounding. */
export function assertSamePicture(pixels, file, advice = "") {
  const stored = PNG.sync.read(fs.readFileSync(path.join(scratch, file))).data;
  assert.equal(pixels.length, stored.length, `The pictures differ in size. ${advice}`);
  let different = 0;
  for (let index = 0; index < stored.length; index++)
    different += Math.abs(pixels[index] - stored[index]) > 3;
  // A last bit in a coordinate can move one sample of an edge.
  assert.ok(different < stored.length / 20000, `${different} colour values differ from ${file}. ${advice}`);
}

export function launch() {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath });
}

/** Opens a page from disk. The test fails if it asks for anything else, or logs an error. */
export async function open(test, browser, file, { before, ...options } = {}) {
  const context = await browser.newContext({
    viewport: { width: 900, height: 560 },
    offline: true,
    ...options,
  });
  const [page, address, faults] = [await context.newPage(), pathToFileURL(file).href, []];
  page.on("request", (request) => request.url() === address || faults.push(request.url()));
  page.on("console", (line) => line.type() === "error" && faults.push(line.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  if (before) await page.addInitScript(before);
  await page.goto(address);
  if (options.javaScriptEnabled !== false) await page.locator('#panel[aria-busy="false"]').waitFor();
  return page;
}

/** Waits until `look` gives the expected value, or a text that matches it. */
export async function until(look, expected) {
  const deadline = Date.now() + 20000;
  for (;;) {
    const found = await look();
    if (expected instanceof RegExp ? expected.test(found) : found === expected) return;
    assert.ok(
      Date.now() < deadline,
      `Expected ${JSON.stringify(String(expected))}, found ${JSON.stringify(found)}`,
    );
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

export function shows(page, id, expected) {
  return until(() => page.locator(`[data-display="${id}"][role="status"]`).textContent(), expected);
}

export function button(page, name) {
  return page.getByRole("button", { name, exact: true });
}

/** A point of an element, given as shares of its width and height. */
export async function pointOn(locator, across = 0.5, down = 0.5) {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width * across, y: y + height * down };
}

/** Points on a round control, at angles clockwise from the top. */
export function around(locator, degrees) {
  const radians = degrees.map((angle) => (angle * Math.PI) / 180);
  return Promise.all(
    radians.map((at) => pointOn(locator, 0.5 + 0.42 * Math.sin(at), 0.5 - 0.42 * Math.cos(at))),
  );
}

/** Several fingers, as the browser gets them from a touch screen. */
export async function fingers(page) {
  const session = await page.context().newCDPSession(page);
  const down = new Map();
  const send = (type, touchPoints) => session.send("Input.dispatchTouchEvent", { type, touchPoints });
  const put = (type) => (id, point) => send(type, [...down.set(id, { id, ...point }).values()]);
  return {
    down: put("touchStart"),
    move: put("touchMove"),
    up: (id) => {
      const point = down.get(id);
      down.delete(id);
      return send("touchEnd", [point]);
    },
    cancel: () => {
      down.clear();
      return send("touchCancel", []);
    },
  };
}
