import assert from "node:assert/strict";
import { KeyDecoder } from "../../../lib/terminal/keys/key_decoder.ts";
import { parseKey } from "../../../lib/terminal/mod.ts";
import { fc, runs } from "../../support/property.ts";
import { bytes } from "../support.ts";

// Random bytes alone would seldom get past the start of a sequence.
const fragment = fc.oneof(
  fc.constantFrom(
    ..."\x1b \x1b[ \x1bO \x1b[[ \x1b[M \x1b] \x1bP \x1b\\ \x07 \x1b[200~ \x1b[201~".split(" "),
    ..."1 27 99999999999 55296 ; ~ $ ^ u A a \r \n \x03 é 🔑".split(" "),
  ).map(bytes),
  fc.uint8Array({ maxLength: 3 }),
);
const input = fc.array(fragment, { maxLength: 30, size: "max" })
  .map((parts) => Uint8Array.from(parts.flatMap((part) => [...part])));

function decode(all: Uint8Array, sizes: number[]) {
  const decoder = new KeyDecoder();
  const keys = [];
  for (let at = 0, i = 0; at < all.length; i++) {
    keys.push(...decoder.push(all.subarray(at, at += sizes[i % sizes.length])));
  }
  return [...keys, ...decoder.flush()];
}

Deno.test("however the bytes are chunked, the keys are the same", async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
  await fc.assert(
    fc.property(input, sizes, (all, sizes) => {
      const whole = decode(all, [all.length]);
      assert.deepEqual(decode(all, [1]), whole);
      assert.deepEqual(decode(all, sizes), whole);
    }),
    runs(2000),
  );
});

Deno.test("any bytes parse to the end, and no control character is typed", async () => {
  await fc.assert(
    fc.property(input, (rest: Uint8Array) => {
      while (rest.length > 0) {
        const { key, length } = parseKey(rest, { flush: true })!;
        assert.ok(length >= 1 && length <= rest.length);
        assert.deepEqual(key.raw, rest.subarray(0, length));
        assert.ok(key.text.isWellFormed());
        if (key.name !== "paste") assert.doesNotMatch(key.text, /\p{Cc}/u);
        if (key.name === "unknown") assert.equal(key.text, "");
        rest = rest.subarray(length);
      }
    }),
    runs(2000),
  );
});

Deno.test("typed text comes out as it went in", async () => {
  const text = fc.string({ unit: "binary" }).map((text) => text.replace(/\p{Cc}/gu, ""));
  await fc.assert(
    fc.property(text, (text) => {
      assert.equal(decode(bytes(text), [1]).map((key) => key.text).join(""), text);
    }),
    runs(500),
  );
});
