import assert from "node:assert/strict";
import { viewField } from "../../lib/terminal/field_view.ts";
import { LineEditor, type LineEditorOptions, visibleWidth } from "../../lib/terminal/mod.ts";
import { spawn } from "../../lib/testing/mod.ts";
import { missing } from "../support/programs.ts";
import { fc, runs } from "../support/property.ts";
import { key, pasted } from "./support.ts";

/** The line after these keys, with `|` for the cursor. */
function after(text: string, keys: string, options: LineEditorOptions = {}) {
  const line = keys.split(" ").map(key)
    .reduce((line, key) => line.press(key), new LineEditor({ text, ...options }));
  return `${line.text.slice(0, line.cursor)}|${line.text.slice(line.cursor)}`;
}

const READLINE_CASES = [
  ["one two", "left ctrl+b x", "one tx|wo"],
  ["one two", "home right ctrl+f delete", "on| two"],
  ["one two", "ctrl+a ctrl+d ctrl+e backspace", "ne tw|"],
  ["a/b c-d  ", "alt+b alt+b", "a/b |c-d  "],
  ["a/b c-d", "home alt+f alt+f", "a/b| c-d"],
  ["a/b c-d  ", "ctrl+w", "a/b |"],
  ["a/b c-d", "alt+backspace", "a/b c-|"],
  ["one, two", "home alt+f alt+d", "one|"],
  ["one two", "alt+b ctrl+u", "|two"],
  ["one two", "alt+b ctrl+k", "one |"],
  ["one two three", "ctrl+w ctrl+w home ctrl+y", "two three|one "],
  ["one two", "ctrl+w left ctrl+w ctrl+y", "one| "],
  ["abc", "ctrl+t", "acb|"],
  ["abc", "home right ctrl+t", "ba|c"],
  ["abc", "home ctrl+t left backspace", "|abc"],
];

Deno.test("the keys move, delete and yank", () => {
  for (const [text, keys, expected] of READLINE_CASES) assert.equal(after(text, keys), expected);
  assert.equal(after("a b c", "ctrl+left alt+left ctrl+right ctrl+delete"), "a b|");
});

Deno.test("GNU readline gives the same lines", { ignore: missing("bash") }, async () => {
  const script = 'while IFS= read -re -p "> " line; do echo "got[$line]"; done';
  await using bash = await spawn(["bash", "-c", script], { env: { INPUTRC: "/dev/null" } });
  for (const [text, keys, expected] of READLINE_CASES) {
    await bash.expect("> ");
    await bash.send(text);
    await bash.press([...keys.split(" "), "|", "enter"]);
    assert.equal((await bash.expect(/got\[(.*)\]\r/)).text, `got[${expected}]\r`, keys);
  }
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
  await fc.assert(
    fc.property(characters, fc.nat(), width, fc.nat(50), (all, place, width, scroll) => {
      const at = place % (all.length + 1);
      const line = { text: all.join(""), cursor: all.slice(0, at).join("").length };
      const view = viewField(line, width, scroll);
      assert.ok(visibleWidth(view.cells.join("")) <= width);
      assert.ok(visibleWidth(view.cells.slice(0, view.cursor).join("")) < width);
      assert.equal(view.cells[view.cursor], all[at]);
      const shown = view.cells.filter((cell) => cell !== "…");
      assert.deepEqual(shown, all.slice(view.scroll, view.scroll + shown.length));
      assert.equal(view.cells[0] === "…", view.scroll > 0);
      assert.equal(view.cells.at(-1) === "…", view.scroll + shown.length < all.length);
    }),
    runs(1000),
  );
});
