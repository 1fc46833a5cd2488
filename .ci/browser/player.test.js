// The committed player and the desktop play the same inputs, and must end in the same state.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { Player, unpack } from "../../assets/page/player.js";
import * as support from "./support.js";

const { ROOT, exported, faceplate, read, write } = support;
const REBUILD =
  "If the desktop is right, the player is out of date: run assets/page/build, and commit the result.";
const WIDTH_PX = 600;
const STEP_MS = 20;
let module;

/** Works each input that the page has, one after another. */
function scenarioFor(html) {
  const lines = [];
  for (const [, id, rest] of html.matchAll(/<(?:button|div) data-input="([^"]+)"([^>]*)>/g)) {
    const max = /aria-valuemax="([^"]+)"/.exec(rest)?.[1];
    if (!rest.includes("role=")) lines.push(`!press ${id}`, `!release ${id}`);
    else if (rest.includes('"spinbutton"')) lines.push(`!turn ${id} 3`);
    else if (rest.includes('"switch"')) lines.push(`!set ${id} on`);
    else if (/data-(labels|unit)/.test(rest)) lines.push(`!set ${id} ${max}`);
    else if (max) lines.push(`!slide ${id} 0.6`, `!release ${id}`);
  }
  // Then all again, since the first round may only have turned the appliance on or off.
  return ["!wait 1ms", ...lines, ...lines].map((line, index) => `@${605 + 200 * index}ms ${line}`);
}

async function start(html, scenario) {
  const block = (id) => unpack(new RegExp(`<script id="${id}"[^>]*>([^<]*)`).exec(html)[1]);
  module ??= await WebAssembly.compile(await block("player"));
  return Player.start(module, new TextDecoder().decode(await block("bundle")), scenario);
}

async function assertSamePlay(panel, ...source) {
  const html = fs.readFileSync(exported(panel, ...source), "utf8");
  const lines = scenarioFor(html);
  const player = await start(html, lines.join("\n"));
  player.ask({ resize: WIDTH_PX });
  write("inputs.bus", lines.join("\n"));
  const end = 2000 + 200 * lines.length;
  let now = 0;
  for (const moment of [1, 2, 3, 4].map((quarter) => Math.round((end * quarter) / 4 / STEP_MS) * STEP_MS)) {
    for (; now < moment; now += STEP_MS) assert.equal(player.advance(STEP_MS, 60000).problem, null, REBUILD);
    const options = ["--scenario", "inputs.bus", "--for", `${moment}ms`, "--json"];
    const picture = moment === end ? ["--screenshot", "desktop.png", "--width", `${WIDTH_PX}`] : [];
    const desktop = JSON.parse(faceplate("run", panel, ...source, ...options, ...picture));
    for (const [field, value] of Object.entries(player.ask("report"))) {
      // Only the desktop has the firmware's line tables.
      const plain = (own) => (field === "diagnostics" ? own.map(({ code, count }) => [code, count]) : own);
      const both = `page ${JSON.stringify(value)}, desktop ${JSON.stringify(desktop[field])}`;
      assert.deepEqual(plain(value), plain(desktop[field]), `${field} at ${moment} ms: ${both}. ${REBUILD}`);
    }
  }
  support.assertSamePicture(player.draw(true).pixels, "desktop.png", REBUILD);
  return html;
}

for (const file of fs.readdirSync(path.join(ROOT, "panels")).filter((name) => name.endsWith(".ron"))) {
  test(`the built-in ${file} plays as on the desktop`, async () => {
    assert.ok((await assertSamePlay(path.parse(file).name)).length < 5e6);
  });
}

test("firmware plays as on the desktop, whether the panel or the command names it", async () => {
  await assertSamePlay(support.firmwarePanel());
  await assertSamePlay("microwave", "--firmware", "microwave.elf", "--clock", "4MHz");
});

test("a bare chip looks as on the desktop", () => assertSamePlay("tm1638"));

test("artwork, its layers, pictures and text in any font look as on the desktop", async () => {
  faceplate("run", "fan", "--screenshot", "photo.png", "--width", "120");
  write("own.ttf", fs.readFileSync("/usr/share/fonts/truetype/wqy/wqy-microhei.ttc"));
  const text = `<text id="a&amp;&lt;b" x="2" y="6" font-size="5" fill="#c02020">洗衣机 Wash</text>
    <text inkscape:label="word" x="44" y="20" font-size="7" style="display:none">ECO</text></svg>`;
  write("face.svg", read("tests/data/layers/inkscape.svg").replace("</svg>", text));
  write("art.rhai", 'led("lamp", true); led("word", true); led("named", true);');
  const panel = `Panel(format: 1, name: "Art", size: (80, 40), face: Image("face.svg"), script: "art.rhai",
    chips: [Chip(id: "u1", model: "tm1637")], parts: [
      Led(id: "lamp", at: (0, 0), shape: Layer("face.svg#lamp"), pins: ("GRID1", "SEG1")),
      Led(id: "word", at: (0, 0), shape: Layer("face.svg#word"), pins: ("GRID1", "SEG2")),
      Led(id: "named", at: (0, 0), shape: Layer("face.svg#a&<b"), pins: ("GRID1", "SEG3")),
      Key(id: "start", at: (0, 0), shape: "face.svg#start", pins: ("K1", "KS1")),
      Image(at: (70, 32), size: (14, 10), file: "photo.png"),
      Label(at: (14, 30), text: "开始 Start", height: 3, bold: true),
      Label(at: (14, 36), text: "Own font", height: 3, font: "own.ttf", rotation: 10),
    ])`;
  assert.ok((await assertSamePlay(write("art.ron", panel))).length < 5e6);
});

test("a script is suspended and goes on from anywhere", async () => {
  const script = `fn down(depth) { if depth == 0 { wait(30); 0 } else { 1 + down(depth - 1) } }
    let items = [3, 1, 2];
    items.sort(|a, b| { wait(25); a - b });
    items = items.map(|item| { wait(25); item * 2 }).filter(|item| { wait(25); item > 2 });
    try { wait(25); throw 1; } catch { wait(25); }
    bus("!wait 50ms\\n!pin CLK 0\\n!wait 50ms\\n!pin CLK 1");
    show("time", \`\${items[0]}\${items[1]}\${down(9)}\`);`;
  await assertSamePlay(support.timerWith("nested", script));
});

test("the time between slow frames does not count as a script's loop with no wait", async (t) => {
  const script = 'let sum = 0; for step in 0..2000 { sum += 1; } show("time", sum);';
  const player = await start(fs.readFileSync(exported(support.timerWith("slow", script)), "utf8"));
  let [now, state] = [performance.now(), null];
  t.mock.method(performance, "now", () => (now += 0.1));
  // Each frame is a small part of the loop.
  for (let frame = 0; frame < 500; frame++, now += 400) state = player.advance(STEP_MS, 2);
  assert.deepEqual([state.problem, state.displays], [null, ["2000"]]);
});
