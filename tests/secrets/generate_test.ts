import assert from "node:assert/strict";
import { generatePassphrase, generatePassword } from "../../lib/secrets/mod.ts";

Deno.test("a password has the length asked for and every kind of character", () => {
  assert.equal(generatePassword().length, 24);
  assert.equal(generatePassword({ length: 1 }).length, 1);
  for (let i = 0; i < 200; i++) {
    assert.match(
      generatePassword({ length: 4 }),
      /^(?=.*[a-z])(?=.*[A-Z])(?=.*\d)(?=.*[\W_])[!-~]{4}$/,
    );
    assert.match(generatePassword({ length: 8, symbols: false }), /^(?=.*\d)[a-zA-Z\d]{8}$/);
  }
});

Deno.test("every character is equally likely", () => {
  const text = Array.from({ length: 100 }, () => generatePassword({ length: 4096 })).join("");
  const counts = [...Map.groupBy(text, (char) => char).values()].map((same) => same.length);
  const expected = text.length / counts.length;
  const chiSquared = counts.reduce((sum, count) => sum + (count - expected) ** 2 / expected, 0);
  // A fair source passes 220 once in 10^12 runs. A byte modulo 90 would score about 7,000.
  assert.equal(counts.length, 90);
  assert.ok(chiSquared < 220, `chi-squared is ${chiSquared}`);
});

Deno.test("a passphrase has the words asked for", async () => {
  assert.match(await generatePassphrase(), /^[a-z]{3,8}(-[a-z]{3,8}){7}$/);
  const words = (await generatePassphrase({ words: 256, separator: " " })).split(" ");
  assert.ok(words.length === 256 && new Set(words).size > 180);
});

Deno.test("a size that makes no sense is refused", async () => {
  for (const size of [0, -1, 1.5, NaN, 4097]) {
    assert.throws(() => generatePassword({ length: size }), /from 1 to 4096/);
    await assert.rejects(generatePassphrase({ words: size }), /from 1 to 256/);
  }
});
