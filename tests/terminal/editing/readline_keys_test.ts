import assert from "node:assert/strict";
import { missing } from "../../support/programs.ts";
import { ourLine, startBash } from "./bash.ts";

// The text typed, the keys pressed, and the line with `|` for its cursor.
const CASES = [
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
  ["one two", "ctrl+w left ctrl+w ctrl+y alt+y", "two| "],
  ["one two", "ctrl+w left ctrl+w ctrl+y alt+y alt+y", "one| "],
  ["one two", "ctrl+w left ctrl+w ctrl+y alt+y ctrl+y", "twotwo| "],
  ["one two", "ctrl+w ctrl+y left alt+y", "one tw|o"],
  ["one, two three", "alt+t", "one, three two|"],
  ["one, two three", "home alt+f alt+t", "two, one| three"],
  ["one", "alt+t", "one|"],
  ["one été", "home alt+u alt+u", "ONE ÉTÉ|"],
  ["ONE TWO", "home right alt+l", "One| TWO"],
  ["oNE, tWO", "home alt+c alt+c", "One, Two|"],
  ["cat ", "alt+.", "cat one|"],
  ["cat ", "alt+. alt+. alt+. alt+.", "cat two/three|"],
  ["cat ", "alt+. space alt+. ctrl+_", "cat one |"],
  ["one two", "ctrl+_", "|"],
  ["one two", "ctrl+w ctrl+_", "one two|"],
  ["one two", "ctrl+w x y ctrl+x ctrl+u", "one |"],
  ["one two", "home ctrl+d ctrl+d ctrl+_", "n|e two"],
  ["one two", "ctrl+t ctrl+_", "one tw|o"],
  ["one two", "home alt+u ctrl+_", "one| two"],
  ["the quick brown fox jumps", "ctrl+_", "the quick brown fox |"],
  ["new", "up x down ctrl+w up ctrl+_", "echo one one|"],
  ["one", "ctrl+x q ctrl+x ctrl+k", "one|"],
  ["new", "alt+<", "git add one|"],
  ["new", "up up alt+>", "new|"],
  ["", "ctrl+r g i t ctrl+f", "g|it push"],
  ["", "ctrl+r g i t ctrl+r ctrl+e", "git add one|"],
  ["", "ctrl+r o n e ctrl+r ctrl+k", "echo |"],
  ["", "ctrl+r t w o down", "git push|"],
  ["", "ctrl+r p u backspace u ctrl+f", "git p|ush"],
  ["new", "ctrl+r g i t ctrl+g", "new|"],
  ["a git b", "ctrl+r g i ctrl+b", "a| git b"],
];

Deno.test("the keys move, cut, yank, change words, undo and search", async () => {
  for (const [text, keys, line] of CASES) assert.equal(await ourLine(text, keys), line, keys);
});

Deno.test("bash's read -e gives the same lines", { ignore: missing("bash") }, async () => {
  await using bash = await startBash();
  for (const [text, keys, line] of CASES) assert.equal(await bash.line(text, keys), line, keys);
});
