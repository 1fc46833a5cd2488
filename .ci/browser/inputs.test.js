// A mouse, a keyboard and fingers work the panels in Chromium. The digits are worked out from their scripts.
import assert from "node:assert/strict";
import { after, test } from "node:test";

import * as support from "./support.js";

const { PHONE, around, button, exported, fingers, open, pointOn, read, shows, until, write } = support;
const browser = await support.launch();
after(() => browser.close());
const [microwave, washer] = ["microwave", "washer"].map((name) => exported(name));

test("the microwave by mouse", async (t) => {
  const page = await open(t, browser, microwave);
  await shows(page, "time", "1200");
  for (const name of ["10 MIN", "1 MIN", "1 MIN", "10 SEC"]) await button(page, name).click();
  await shows(page, "time", "1210");
  // Enter is still the shortcut of START, and does not press the key that was last clicked.
  await page.keyboard.press("Enter");
  await shows(page, "time", /120\d/);
  await button(page, "Restart").click();
  await shows(page, "time", "1200");
  await button(page, "10 SEC").evaluate((key) => key.click());
  await shows(page, "time", "0010");
});

test("the microwave by keyboard", async (t) => {
  const page = await open(t, browser, microwave);
  await shows(page, "time", "1200");
  for (const key of "233") await page.keyboard.press(key);
  await shows(page, "time", "0120");
  for (let count = 0; count < 5; count++) await page.keyboard.press("Tab");
  await page.keyboard.press("Space");
  await page.keyboard.press("Enter");
  await shows(page, "time", "2120");
});

test("the microwave by touch, with its buzzer", async (t) => {
  const before = () => {
    globalThis.volumes = [];
    const setTarget = AudioParam.prototype.setTargetAtTime;
    AudioParam.prototype.setTargetAtTime = function (volume, at, ramp) {
      globalThis.volumes.push({ volume, at });
      return setTarget.call(this, volume, at, ramp);
    };
  };
  const page = await open(t, browser, microwave, { ...PHONE, before });
  const beeps = () => page.evaluate(() => globalThis.volumes.filter(({ volume }) => volume > 0).length);
  await shows(page, "time", "1200");
  for (const name of ["1 MIN", "10 SEC", "10 SEC", "10 SEC"]) await button(page, name).tap();
  await shows(page, "time", "0130");
  await until(beeps, 4);
  await until(() => page.evaluate(() => globalThis.volumes.at(-1).volume), 0);
  await button(page, "Mute").tap();
  await button(page, "1 MIN").tap();
  await shows(page, "time", "0230");
  assert.equal(await beeps(), 4);
  assert.equal(await page.evaluate(() => visualViewport.scale), 1);
});

test("the microwave's firmware by mouse", async (t) => {
  const page = await open(t, browser, exported(support.firmwarePanel()));
  await shows(page, "time", "1200");
  for (const name of ["1 MIN", "10 SEC"]) await button(page, name).click();
  await shows(page, "time", "0110");
});

// Cotton takes 85 + 30 + 10 minutes, Quick 15 takes 3 + 2 + 10, and Wool 20 + 15 + 10.
test("the washer by mouse", async (t) => {
  const page = await open(t, browser, washer);
  await shows(page, "time", " 205");
  await page.getByRole("radio", { name: "Wool" }).click();
  await shows(page, "time", " 045");
  await shows(page, "degrees", "30");
  await button(page, "prewash").click();
  await shows(page, "time", " 100");
  await page.getByRole("spinbutton", { name: "Delay" }).hover({ position: { x: 8, y: 30 } });
  await page.mouse.wheel(0, -100);
  await shows(page, "time", " 130");
  await button(page, "Delay").click();
  await shows(page, "time", " 100");
  await page.getByRole("switch", { name: "Door closed" }).click();
  await button(page, "start").click();
  await shows(page, "time", / 0[3-5]\d/);
});

test("the washer by keyboard", async (t) => {
  const page = await open(t, browser, washer);
  await shows(page, "time", " 205");
  await page.keyboard.press("Tab");
  for (let count = 0; count < 3; count++) await page.keyboard.press("ArrowRight");
  await shows(page, "time", " 015");
  assert.equal(await page.locator(":focus").getAttribute("aria-valuetext"), "Quick 15");
  for (const key of ["Tab", "Space", "Tab", "ArrowUp", "ArrowUp", "r"]) await page.keyboard.press(key);
  await shows(page, "time", " 125");
  await page.keyboard.press("Space");
  await shows(page, "time", " 025");
  assert.ok(await page.getByRole("switch").isChecked());
});

test("the washer by two fingers, on a phone held sideways", async (t) => {
  const page = await open(t, browser, washer, { ...PHONE, viewport: { width: 760, height: 360 } });
  const touch = await fingers(page);
  await shows(page, "time", " 205");
  // The selector's ten positions are 36° apart. The finger stays on it throughout.
  const [cotton, quick] = await around(page.getByRole("slider", { name: "programme" }), [36, 144]);
  await touch.down(0, cotton);
  await touch.move(0, quick);
  await shows(page, "time", " 015");
  await touch.down(1, await pointOn(button(page, "rinse")));
  await touch.up(1);
  await shows(page, "time", " 025");
  // Two of the knob's 20 detents.
  const [first, ...rest] = await around(page.getByRole("spinbutton"), [0, 12, 24, 36]);
  await touch.down(1, first);
  for (const point of rest) await touch.move(1, point);
  await touch.up(1);
  await shows(page, "time", " 125");
  for (const input of [page.getByRole("switch"), button(page, "start")]) {
    await touch.down(1, await pointOn(input));
    await touch.up(1);
  }
  await shows(page, "time", / 1(2[0-4]|[01]\d)/);
});

test("fingers hold pads, a slider and a sensor at once, and nothing sticks", async (t) => {
  write(
    "all.rhai",
    'loop { wait(20); show("held", ["less", "more", "level"].reduce(|all, id| all + if held(id) { "1" } else { "0" }, "")); }',
  );
  const digits = `Digits(id: "held", at: (30, 85), height: 10, commons: ["u1.GRID1", "u1.GRID2", "u1.GRID3"],
    segments: ["u1.SEG1", "u1.SEG2", "u1.SEG3", "u1.SEG4", "u1.SEG5", "u1.SEG6", "u1.SEG7"]),`;
  const text = read("tests/data/controls.ron").replace("parts: [", `script: "all.rhai", parts: [${digits}`);
  const page = await open(t, browser, exported(write("all.ron", text)), PHONE);
  const [touch, slider] = [await fingers(page), (name) => page.getByRole("slider", { name })];
  await touch.down(0, await pointOn(button(page, "less")));
  await shows(page, "held", "100");
  // It is upside down, so its right end is 0.
  await touch.down(1, await pointOn(slider("level"), 0.02));
  await shows(page, "held", "101");
  assert.equal(await slider("level").getAttribute("aria-valuenow"), "1");
  await touch.move(0, await pointOn(button(page, "more")));
  await shows(page, "held", "011");
  await touch.down(2, await pointOn(slider("probe")));
  await touch.move(2, await pointOn(slider("probe"), 1.2, -0.2));
  await until(() => slider("probe").getAttribute("aria-valuetext"), "120 °C");
  await touch.cancel();
  await shows(page, "held", "000");

  await button(page, "more").focus();
  await page.keyboard.down("Space");
  await button(page, "less").click({ button: "right" });
  await shows(page, "held", "110");
  await page.evaluate(() => dispatchEvent(new Event("blur")));
  await shows(page, "held", "100");
});
