import assert from "node:assert/strict";
import { EventFeed } from "../../lib/testing/watching/events.ts";
import { Secrets } from "../../lib/testing/secrets.ts";
import { fc, runs } from "../support/property.ts";

// So few characters that secrets overlap, repeat and nearly match all the time.
const text = (units: string[], minLength: number, maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...units), minLength, maxLength });

Deno.test("however the output is chunked, the same text is hidden and no secret is left", async () => {
  const secretList = fc.array(text(["A", "B", "é"], 1, 4), { minLength: 1, maxLength: 3 });
  const chunkList = fc.array(text(["A", "B", "é", "-", " ", "\n", "\x1b", "[", "1", "m"], 1, 5));
  await fc.assert(
    fc.property(secretList, chunkList, (list, chunks) => {
      const secrets = new Secrets();
      for (const secret of list) secrets.add(secret);
      let heard = "";
      const feed = new EventFeed([(event) => heard += "text" in event ? event.text : ""], secrets);
      for (const text of chunks) feed.emit({ type: "receive", text });
      feed.close();
      const output = chunks.join("");
      assert.equal(heard, secrets.hide(output));
      // Closing the gap can join an escape's last letter to what follows, and so spell a secret by
      // chance. That tells nothing of the output, so the gaps are marked.
      const { replacements } = secrets.find(output);
      const left = [...output].map((char, at) => replacements.has(at) ? "·" : char).join("");
      for (const secret of list) {
        assert.ok(!left.includes(secret));
        if (!output.includes("\x1b")) assert.ok(!heard.includes(secret));
      }
    }),
    runs(2000),
  );
});
