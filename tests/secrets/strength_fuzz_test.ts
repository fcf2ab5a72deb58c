import assert from "node:assert/strict";
import { GOOD_SCORE, StrengthMeter } from "../../lib/secrets/strength.ts";
import { madeUpPasswords } from "../support/made_up_passwords.ts";
import { fc, runs } from "../support/property.ts";

const meter = new StrengthMeter();

// One of each kind of pattern, since the screen has a test of its own for each.
const PATTERNS = [
  "password",
  "international",
  "lanoitanretni",
  "1n73rn4710n4l",
  "()utstan|)ing",
  "gnidnatstu()",
  "1qaz2wsx3edc",
  "xcvbnm,./;'[]",
  "!@#$%^&*()_+",
  "789632147896",
  "mnopqrstuvwx",
  "ZXVTRPNLJHFD",
  "zzzzzzzzzzzz",
  "k#k#k#k#k#k#",
  "k#9Qx!k#9Qx!",
  "12/31/1999",
  "19991231",
  "onetwothreefour",
  "monday-tuesday-friday",
  "0ne_tw0_three",
  "redgreenblue",
  "pässwordpassword",
  "1234567890123",
];

function agrees(password: string) {
  const score = meter.score(password);
  assert.equal(meter.weakScore(password), score < GOOD_SCORE ? score : undefined, password);
}

Deno.test("the screen hides no weak password of any kind of pattern", () => {
  for (const pattern of PATTERNS) [pattern, `${pattern}q~`, `q~${pattern}`].forEach(agrees);
  assert.ok(PATTERNS.filter((pattern) => meter.score(pattern) < GOOD_SCORE).length > 15);
});

Deno.test("the screen hides no weak password made of patterns and noise", async () => {
  const slice = fc.tuple(fc.constantFrom(...PATTERNS), fc.nat(6)).map(([text, cut]) =>
    text.slice(cut)
  );
  const part = fc.oneof(fc.constantFrom(...PATTERNS), slice, fc.string({ maxLength: 5 }));
  await fc.assert(
    fc.property(
      part,
      part,
      fc.boolean(),
      (a, b, capitals) => agrees(capitals ? a.toUpperCase() + b : a + b),
    ),
    runs(100),
  );
});

Deno.test("cutting the dictionaries down changes no score", () => {
  // The first respelling that zxcvbn tries does not find the words in these.
  const respelt = ["1i77le", "F007ba11!", "!11!no!s", "$1|v3r99", "nnonkey7"];
  const others = ["sevenseven", "friday7", "nogard1987", "constructor", "İstanbul1", "grün1987"];
  [...respelt, ...others, ...madeUpPasswords(40)].forEach(agrees);
});
