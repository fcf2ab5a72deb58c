import assert from "node:assert/strict";
import { printable, visibleWidth } from "../../lib/terminal/mod.ts";
import { render } from "../../lib/viewer/render/mod.ts";
import { fc, runs } from "../support/property.ts";
import { Model, tableOf } from "./support.ts";

const text = fc.string({
  unit: fc.constantFrom(
    "a",
    " ",
    "銀",
    "👨‍👩‍👧",
    "\u0301",
    "\n",
    "\r",
    "\x1b[2J",
    "\x1b[1m",
    "\x9b",
    "\u202e",
  ),
  maxLength: 40,
});
const size = fc.record({
  columns: fc.integer({ min: 1, max: 70 }),
  rows: fc.integer({ min: 1, max: 14 }),
});
const keys =
  "j k G enter enter tab space escape / ? a e d y u c b o x 銀 left ctrl+r ctrl+s ctrl+g " +
  "H H r up up down home ctrl+k ctrl+n alt+enter";
const steps = fc.array(
  fc.oneof({ arbitrary: fc.constantFrom(...keys.split(" ")), weight: 9 }, {
    arbitrary: size,
    weight: 1,
  }),
  {
    maxLength: 25,
    size: "max",
  },
);

Deno.test("whatever the vault, keys and window, a frame fits and holds no control character", async () => {
  await fc.assert(
    fc.property(text, text, size, fc.boolean(), steps, (one, two, first, color, steps) => {
      const entries = tableOf("");
      entries.add("銀行\u202e/a-rather-long-name", {
        password: one,
        username: two,
        [one]: two,
        otp: one,
        url: one,
        notes: two,
      });
      entries.set(entries.names()[0], { password: two, [one]: null, [two]: one });
      entries.append("\x1b]0;title\x07");
      const viewer = new Model(entries, { ...first, color });
      for (const step of steps) {
        if (typeof step === "string") viewer.press(step);
        else viewer.send({ kind: "resize", size: step });
        const { columns, rows } = viewer.state.size;
        const frame = render(viewer.state);
        assert.equal(frame.rows.length, rows);
        assert.ok(!frame.cursor || (frame.cursor.row < rows && frame.cursor.column < columns));
        for (const row of frame.rows) {
          // Each style of ours closes, around text with no escape in it.
          // deno-lint-ignore no-control-regex
          const bare = color ? row.replace(/\x1b\[[\d;]+m([^\x1b]*)\x1b\[m/g, "$1") : row;
          assert.equal(printable(bare), bare);
          assert.ok(visibleWidth(bare) <= columns);
        }
      }
    }),
    runs(150),
  );
});
