import assert from "node:assert/strict";
import { MAX_FILE_BYTES } from "../../../lib/base/mod.ts";
import { formatRecord, newRecord } from "../../../lib/entries/mod.ts";
import { SizeLimits } from "../../../lib/exchange/size_limits.ts";
import { Source } from "../../../lib/exchange/source.ts";

Deno.test("an import stops at the very entry with which the vault would pass its limit", () => {
  const fields = { username: "ada", 'a "PIN"': "é\n".repeat(20), notes: "x".repeat(900) };
  const line = `${formatRecord(newRecord("bänk", fields, {}))}\n`;
  const fitting = Math.floor(MAX_FILE_BYTES * 48 / 65 / Buffer.byteLength(line));
  const limits = new SizeLimits(new Source({}));
  assert.throws(() => {
    for (let row = 1; row <= 2 * fitting; row++) {
      limits.countEntry(`row ${row}`, "bänk", 0);
      limits.countFields(`row ${row}`, fields);
    }
  }, {
    message: `the export, row ${fitting + 1}: the vault would be larger than the limit of 256 MiB`,
  });
});
