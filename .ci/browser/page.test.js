// The page in Chromium: its picture, its size, its messages, and users' text.
import assert from "node:assert/strict";
import { after, test } from "node:test";

import { PNG } from "pngjs";

import * as support from "./support.js";

const { PHONE, button, exported, faceplate, open, read, shows, timerWith, until, write } = support;
const browser = await support.launch();
after(() => browser.close());

const says = (page, expected) => until(() => page.locator("#message").textContent(), expected);

for (const viewport of [PHONE.viewport, { width: 760, height: 360 }]) {
  test(`at ${viewport.width} × ${viewport.height} it fits, and is the picture of --screenshot`, async (t) => {
    const page = await open(t, browser, exported("washer"), { ...PHONE, viewport });
    await shows(page, "time", " 205");
    // The light takes 140 ms to come up, and no screen has 500 frames in a second.
    await page.evaluate(async () => {
      for (let count = 0; count < 70; count++) await new Promise(requestAnimationFrame);
    });
    const { x, y, width, height } = await page.locator("canvas").boundingBox();
    assert.ok(x >= 0 && y >= 0 && x + width <= viewport.width && y + height <= viewport.height);
    assert.ok(width > 0.9 * viewport.width);
    const address = await page.locator("canvas").evaluate((canvas) => canvas.toDataURL());
    const picture = PNG.sync.read(Buffer.from(address.split(",")[1], "base64"));
    assert.equal(picture.width, Math.round(width * PHONE.deviceScaleFactor));
    faceplate("run", "washer", "--for", "1s", "--screenshot", "washer.png", "--width", `${picture.width}`);
    support.assertSamePicture(picture.data, "washer.png");
  });
}

test("at true size a millimetre is as long as on the calibrated card", async (t) => {
  const page = await open(t, browser, exported("microwave"));
  const widthOf = async (locator) => (await locator.boundingBox()).width;
  await button(page, "True size").click();
  // The key is 32 mm wide, and CSS has 96 pixels to the inch.
  assert.ok(Math.abs((await widthOf(button(page, "STOP"))) - (32 * 96) / 25.4) < 0.5);
  await button(page, "Calibrate").click();
  await page.getByRole("slider").fill("5");
  assert.ok(Math.abs((await widthOf(page.locator("#card"))) - 53.98 * 5) < 0.5);
  await page.reload();
  await button(page, "True size").click();
  assert.ok(Math.abs((await widthOf(button(page, "STOP"))) - 32 * 5) < 0.5);
});

test("two fingers on the face zoom in, and out again", async (t) => {
  const page = await open(t, browser, exported("microwave"), PHONE);
  const touch = await support.fingers(page);
  const pinch = async (gaps) => {
    // The display's window, which is no input.
    const { x, y } = await page.locator("[data-display]").evaluate((display) => {
      const [box, view] = [display.getBoundingClientRect(), visualViewport];
      return { x: box.x + box.width / 2 - view.offsetLeft, y: box.y + box.height / 2 - view.offsetTop };
    });
    for (const [index, gap] of gaps.entries()) {
      for (const finger of [0, 1]) {
        await (index ? touch.move : touch.down)(finger, { x: x + (finger ? gap : -gap), y });
      }
    }
    await touch.up(0);
    await touch.up(1);
  };
  const isZoomed = () => page.evaluate(() => visualViewport.scale > 1.2);
  await pinch([65, 80, 95, 110, 125]);
  await until(isZoomed, true);
  await pinch([75, 65, 55, 45, 35, 25, 15]);
  await until(isZoomed, false);
});

test("at true size a finger moves the panel by its face, and not by a key", async (t) => {
  const page = await open(t, browser, exported("microwave"), PHONE);
  await button(page, "True size").tap();
  const touch = await support.fingers(page);
  const scrolled = () => page.locator("#stage").evaluate((stage) => stage.scrollLeft);
  const drag = async ({ x, y }) => {
    const before = await scrolled();
    await touch.down(0, { x, y });
    for (const step of [20, 40, 60, 80]) await touch.move(0, { x: x - step, y });
    await touch.up(0);
    await page.waitForTimeout(300);
    return (await scrolled()) - before;
  };
  assert.equal(await drag(await support.pointOn(button(page, "1 MIN"))), 0);
  assert.ok((await drag(await support.pointOn(page.locator("#stage")))) > 0);
});

test("users' text stays text", async (t) => {
  const text = `</script><!--<img src=x onerror=alert(1)>"'&amp;{{script}}$&`;
  const quoted = JSON.stringify(text);
  write(
    "text.rhai",
    `// ${text}\nshow("time", "1234"); while next_event().kind != "press" {} throw ${quoted};`,
  );
  const panel = read("tests/data/timer.ron")
    .replace('"Kitchen timer"', () => `${quoted}, about: ${quoted}, help: ${quoted}, script: "text.rhai"`)
    .replace('"Min"', () => `${quoted}, shortcut: "M"`)
    .replace("parts: [", () => `parts: [Selector(id: "s", at: (95, 40), labels: [${quoted}, "b"]),`)
    .replace("parts: [", () => `parts: [Sensor(id: "t", at: (9, 40), unit: "\\"><b>"),`);
  const page = await open(t, browser, exported(write("text.ron", panel)));
  await shows(page, "time", "1234");
  assert.equal(await page.title(), text);
  assert.equal(await page.locator("#help").textContent(), text);
  assert.equal(await page.locator('[data-input="s"]').getAttribute("aria-valuetext"), text);
  await button(page, text).dispatchEvent("click");
  await says(page, `text.rhai:2: ${text}`);
  assert.equal(await page.locator("img, b").count(), 0);
});

test("a script that never waits leaves the page alive, and is stopped", async (t) => {
  const before = () => {
    globalThis.busyFrames = 0;
    const count = () => {
      const [display, message] = ["[data-display]", "#message"].map(
        (own) => document.querySelector(own)?.textContent,
      );
      globalThis.busyFrames += display === "1234" && message === "";
      requestAnimationFrame(count);
    };
    count();
  };
  const page = await open(t, browser, exported(timerWith("busy", 'show("time", "1234"); loop {}')), {
    before,
  });
  await says(page, /^busy.rhai:1: the script keeps going without a wait/);
  assert.ok((await page.evaluate(() => globalThis.busyFrames)) >= 2);
});

test("a script can wait in its deepest recursion", async (t) => {
  const script = 'fn down(n) { if n == 0 { wait(30); 0 } else { 1 + down(n - 1) } } show("time", down(95));';
  await shows(await open(t, browser, exported(timerWith("deep", script))), "time", "  95");
});

test("time that the page was not shown for is not made up", async (t) => {
  const before = () => {
    const request = requestAnimationFrame;
    globalThis.lateMs = 0;
    globalThis.requestAnimationFrame = (frame) => request((now) => frame(now + globalThis.lateMs));
  };
  const script = 'loop { show("time", zero_pad(now() / 1000, 4)); wait(100); }';
  const page = await open(t, browser, exported(timerWith("seconds", script)), { before });
  await page.evaluate(() => (globalThis.lateMs = 3600e3));
  await page.waitForTimeout(1000);
  await shows(page, "time", /00\d\d/);
});

test("what cannot play says why", async (t) => {
  await says(await open(t, browser, exported("tm1637")), /no script and no firmware/);
  // Each of the 26 vectors jumps to 0x1000, where the flash is empty.
  const record = (index) => {
    const bytes = [4, 0, 4 * index, 0, 0x0c, 0x94, 0x00, 0x08];
    return `:${Buffer.from([...bytes, -bytes.reduce((sum, byte) => sum + byte)]).toString("hex")}\n`;
  };
  write("bad.hex", `${Array.from({ length: 26 }, (_, index) => record(index)).join("")}:00000001FF\n`);
  const faulty = read("tests/data/timer.ron").replace("chips:", 'host: Host(firmware: "bad.hex"), chips:');
  await says(await open(t, browser, exported(write("faulty.ron", faulty))), /stopped the processor/);
  const before = () => delete globalThis.WebAssembly;
  await says(await open(t, browser, exported("fan"), { before }), /WebAssembly/);
  const plain = await open(t, browser, exported("fan"), { javaScriptEnabled: false });
  assert.ok(await plain.locator("noscript p").isVisible());
});
