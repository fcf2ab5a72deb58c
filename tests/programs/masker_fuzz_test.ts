import assert from "node:assert/strict";
import { Masker } from "../../lib/programs/masker.ts";
import { decode, encode } from "../support/feeding.ts";
import { fc, runs } from "../support/property.ts";

const MASK = "********";

/** What comes out after each chunk, and then at the end. */
function outputs(secrets: string[], ...chunks: string[]) {
  const masker = new Masker(secrets);
  return [...chunks.map((chunk) => masker.push(encode(chunk))), masker.flush()].map(decode);
}

/** The slow and plain way to mask a whole text. */
function masked(secrets: string[], text: string) {
  let [result, hiddenUntil] = ["", 0];
  for (let at = 0; at < text.length; at++) {
    const length = Math.max(0, ...secrets.map((s) => text.startsWith(s, at) ? s.length : 0));
    if (at >= hiddenUntil) result += length > 0 ? MASK : text[at];
    hiddenUntil = Math.max(hiddenUntil, at + length);
  }
  return result;
}

const word = (minLength: number, maxLength: number) =>
  fc.string({ unit: fc.constantFrom("a", "b", "c"), minLength, maxLength });

Deno.test("the masks are the same wherever the chunks end", () => {
  const secrets = fc.array(word(1, 5), { maxLength: 3 });
  const property = fc.property(secrets, fc.array(word(0, 6)), (secrets, chunks) => {
    assert.equal(outputs(secrets, ...chunks).join(""), masked(secrets, chunks.join("")));
  });
  fc.assert(property, runs(2000));
});

Deno.test("only what could still become a secret is held back", () => {
  assert.deepEqual(outputs(["hunter2"], "Name: ", "a hunt", "ed, hu", "nter2", " hun"), [
    "Name: ",
    "a ",
    "hunted, ",
    MASK,
    " ",
    "hun",
  ]);
});

Deno.test("a secret is masked by its lines, in JSON and in a URL", () => {
  const key = "{\nfirst long line\nsecond long line\n}\n";
  const log = '> first long line\r\n{ "a\\"b c" ?a%22b%20c';
  assert.equal(outputs([key, 'a"b c', "", " "], log).join(""), `> ${MASK}\r\n{ "${MASK}" ?${MASK}`);
  assert.equal(outputs([key], key).join(""), `${MASK}\n`);
});

Deno.test("bytes that are not text pass unchanged", () => {
  const masker = new Masker(["é"]);
  const parts = [[0xff, 0, 0xc3], [0xa9, 0xc3], [0xe9]].map((c) => masker.push(Uint8Array.from(c)));
  assert.deepEqual(parts.flatMap((part) => [...part]), [0xff, 0, ...encode(MASK), 0xc3, 0xe9]);
});
