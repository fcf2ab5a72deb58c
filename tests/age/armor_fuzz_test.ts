import assert from "node:assert/strict";
import { ArmorDecoderStream, ArmorEncoderStream } from "../../lib/age/armor.ts";
import { DamagedVaultError } from "../../lib/base/errors.ts";
import { collect, decode, encode, feed } from "../support/feeding.ts";
import { fc, runs } from "../support/property.ts";

const payload = fc.uint8Array({ maxLength: 400, size: "max" });
const sizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });
const chunked = (bytes: Uint8Array, cuts: number[]) => feed(bytes, (at) => cuts[at % cuts.length]);
const armor = (bytes: Uint8Array, cuts = [1000]) =>
  collect(chunked(bytes, cuts).pipeThrough(new ArmorEncoderStream()));
const unarmor = (bytes: Uint8Array, cuts: number[]) =>
  collect(chunked(bytes, cuts).pipeThrough(new ArmorDecoderStream()));

Deno.test("armor survives a round trip however both streams are chunked", async () => {
  await fc.assert(
    fc.asyncProperty(payload, sizes, sizes, fc.boolean(), async (bytes, first, second, crlf) => {
      const text = decode(await armor(bytes, first));
      assert.match(
        text,
        /^-----BEGIN AGE ENCRYPTED FILE-----\n(.{64}\n)*(.{1,63}\n)?-----END.*\n$/,
      );
      assert.deepEqual(
        await unarmor(encode(crlf ? text.replaceAll("\n", "\r\n") : text), second),
        bytes,
      );
    }),
    runs(150),
  );
});

Deno.test("mangled armor is a typed error or decodes to what it spells, in any chunks", async () => {
  const insert = fc.constantFrom(
    "",
    "\n",
    "\r",
    "=",
    " ",
    "-",
    "A",
    "é",
    "\0",
    "-----END AGE ENCRYPTED FILE-----\n",
  );
  const edits = fc.array(fc.tuple(fc.nat(700), fc.nat(70), insert), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(payload, edits, sizes, async (bytes, changes, cuts) => {
      let text = decode(await armor(bytes));
      for (const [place, cut, added] of changes) {
        const at = place % (text.length + 1);
        text = text.slice(0, at) + added + text.slice(at + cut % 3 * cut);
      }
      const outcome = (cuts: number[]) =>
        unarmor(encode(text), cuts).catch((error) => assert.ok(error instanceof DamagedVaultError));
      const whole = await outcome([10_000]);
      assert.deepEqual(await outcome(cuts), whole);
      if (whole && !text.startsWith("a")) {
        assert.equal(decode(await armor(whole)).trim(), text.replaceAll("\r\n", "\n").trim());
      }
    }),
    runs(400),
  );
});

Deno.test("an endless line or endless whitespace is refused at once", async () => {
  for (const filler of ["A", " ", "\n"]) {
    const endless = new ReadableStream({ pull: (c) => c.enqueue(encode(filler.repeat(100))) });
    await assert.rejects(collect(endless.pipeThrough(new ArmorDecoderStream())), DamagedVaultError);
  }
});

Deno.test("a full line with spaces in place of some of its characters is refused", async () => {
  const text = decode(await armor(new Uint8Array(200))).replace("AAAA", "    ");
  await assert.rejects(unarmor(encode(text), [10_000]), DamagedVaultError);
});
