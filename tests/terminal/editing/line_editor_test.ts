import assert from "node:assert/strict";
import { viewField } from "../../../lib/terminal/text/field_view.ts";
import { LineEditor, type LineEditorOptions, visibleWidth } from "../../../lib/terminal/mod.ts";
import { fc, runs } from "../../support/property.ts";
import { key, pasted } from "../support.ts";

/** The line after these keys, with `|` for the cursor. */
function after(text: string, keys: string, options: LineEditorOptions = {}) {
  const line = keys.split(" ").map(key)
    .reduce((line, key) => line.press(key), new LineEditor({ text, ...options }));
  return `${line.text.slice(0, line.cursor)}|${line.text.slice(line.cursor)}`;
}

Deno.test("Ctrl and Alt with an arrow or Delete work on words", () => {
  assert.equal(after("a b c", "ctrl+left alt+left ctrl+right ctrl+delete"), "a b|");
});

Deno.test("each edit has a name", () => {
  const line = new LineEditor().set("one 🔑two three", 6);
  const edits: [LineEditor, string][] = [
    [line.moveLeft(), "one |🔑two three"],
    [line.moveRight(), "one 🔑t|wo three"],
    [line.moveWordLeft(), "|one 🔑two three"],
    [line.moveWordRight(), "one 🔑two| three"],
    [line.moveHome(), "|one 🔑two three"],
    [line.moveEnd(), "one 🔑two three|"],
    [line.moveTo(5), "one |🔑two three"],
    [line.moveTo(-9), "|one 🔑two three"],
    [line.moveTo(99), "one 🔑two three|"],
    [line.deleteLeft(2), "one|two three"],
    [line.deleteRight(Infinity), "one 🔑|"],
    [line.deleteWordLeft(), "|two three"],
    [line.deleteWordRight(), "one 🔑| three"],
    [line.deleteToStart(), "|two three"],
    [line.deleteToEnd(), "one 🔑|"],
    [line.clear(), "|"],
    [line.clear().undo(), "one 🔑two three|"],
    [line, "one 🔑|two three"],
  ];
  for (const [edited, expected] of edits) assert.equal(edited.split().join("|"), expected);
});

Deno.test("no keys take a line past its maximum, or its cursor out of it", () => {
  const names = "ß a space left ctrl+w ctrl+y alt+y alt+. alt+u alt+t alt+b ctrl+t ctrl+_ up down";
  const keys = fc.array(fc.constantFrom(...names.split(" ").map(key)), {
    maxLength: 40,
    size: "max",
  });
  fc.assert(
    fc.property(keys, fc.boolean(), (keys, stopAtMaxLength) => {
      let line = new LineEditor({ maxLength: 6, history: ["a bcde", "ßß"], stopAtMaxLength });
      for (const pressed of keys) {
        line = line.press(pressed);
        assert.ok(line.text.length <= 6 && line.cursor >= 0 && line.cursor <= line.text.length);
      }
    }),
    runs(300),
  );
});

Deno.test("a grapheme is moved over and erased whole", () => {
  assert.equal(after("a👨‍👩‍👧e\u0301", "backspace"), "a👨‍👩‍👧|");
  assert.equal(after("a👨‍👩‍👧🇫🇷", "left left delete"), "a|🇫🇷");
  assert.equal(after("naïve cafe\u0301", "alt+b"), "naïve |cafe\u0301");
});

Deno.test("history keeps the unfinished line and edits to earlier ones", () => {
  const history = ["first", "second"];
  assert.equal(after("new", "up up up", { history }), "first|");
  assert.equal(after("new", "up x up down", { history }), "secondx|");
  assert.equal(after("new", "ctrl+p ctrl+n down", { history }), "new|");
  assert.deepEqual(history, ["first", "second"]);
});

Deno.test("the maximum counts code points, and an overflow lasts until something is erased", () => {
  const full = new LineEditor({ maxLength: 3 }).insert("🔑🔑");
  const over = full.insert("ab").insert("c");
  assert.deepEqual([over.text, over.overflowed, full.overflowed], ["🔑🔑", true, false]);
  assert.equal(over.press(key("backspace")).insert("ab").text, "🔑ab");
});

Deno.test("a paste is text without its control characters and last line end", () => {
  const paste = pasted("a\tb\x03\x15\r\nc\r");
  assert.equal(new LineEditor().press(paste).text, "a\tb c");
  assert.equal(new LineEditor({ keepLineBreaks: true }).press(paste).text, "a\tb\nc");
});

Deno.test("a field always fits, shows the cursor's character and marks what it hides", async () => {
  const characters = fc.array(fc.constantFrom("a", "b", "銀", "e\u0301", "🔑"), { size: "medium" });
  const width = fc.integer({ min: 4, max: 30 });
  const step = fc.constantFrom(1, 3, 50);
  await fc.assert(
    fc.property(
      characters,
      fc.nat(),
      width,
      fc.nat(50),
      step,
      (all, place, width, scroll, step) => {
        const at = place % (all.length + 1);
        const line = { text: all.join(""), cursor: all.slice(0, at).join("").length };
        const view = viewField(line, width, scroll, { scrollStep: step });
        assert.ok(visibleWidth(view.cells.join("")) <= width);
        assert.ok(visibleWidth(view.cells.slice(0, view.cursor).join("")) < width);
        assert.equal(view.cells[view.cursor], all[at]);
        const shown = view.cells.filter((cell) => cell !== "…");
        assert.deepEqual(shown, all.slice(view.scroll, view.scroll + shown.length));
        assert.equal(view.cells[0] === "…", view.scroll > 0);
        assert.equal(view.cells.at(-1) === "…", view.scroll + shown.length < all.length);
      },
    ),
    runs(1000),
  );
});
