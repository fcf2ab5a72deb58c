import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { findBreached } from "../../lib/secrets/breach_list.ts";

const PASSWORDS = ["é🔑", ...Array.from({ length: 3000 }, (_, i) => `pw${i}`)];
const sha1 = (text: string) => hash("sha1", text).toUpperCase();
const LINES = PASSWORDS.map((password, i) => `${sha1(password)}:${i * i + 1}`).sort();

async function search(list: string, passwords: string[]) {
  const path = await Deno.makeTempFile();
  try {
    await Deno.writeTextFile(path, list);
    return await findBreached(path, passwords);
  } finally {
    await Deno.remove(path);
  }
}

Deno.test("every listed password is found and no other, however the lines end", async () => {
  const asked = PASSWORDS.flatMap((password) => [password, `${password}x`]);
  for (
    const list of [
      `${LINES.join("\n")}\n\n`,
      `\ufeff${LINES.join("\r\n")}`,
      LINES.map((line) => line.slice(0, 40).toLowerCase()).join("\n"),
    ]
  ) assert.deepEqual(await search(list, asked), new Set(PASSWORDS));
});

Deno.test("a list of one line is searched, and a count of zero is no breach", async () => {
  assert.deepEqual(await search(`${sha1("a")}:1`, ["a", "b"]), new Set(["a"]));
  assert.deepEqual(await search(`${sha1("a")}:0`, ["a"]), new Set());
});

Deno.test("a list out of order is an error, wherever the password would be", async () => {
  const byCount = PASSWORDS.map((password) => `${sha1(password)}:1`);
  const swapped = LINES.with(2000, LINES[2001]).with(2001, LINES[2000]);
  for (const lines of [byCount, LINES.toReversed(), swapped, [...LINES, ...LINES]]) {
    await assert.rejects(search(lines.join("\n"), []), /not in hash order/);
  }
});

Deno.test("a file that is no SHA-1 list is an error", async () => {
  const ntlm = LINES.map((line) => line.slice(8)).join("\n");
  const cutShort = `${LINES.join("\n")}\nFFFFF`;
  for (
    const list of ["", "\n".repeat(99), PASSWORDS.join("\n"), ntlm, cutShort, "x".repeat(9000)]
  ) {
    await assert.rejects(search(list, ["pw1"]), /not a whole list of SHA-1 hashes/);
  }
  await assert.rejects(findBreached(".", ["pw1"]), /not a whole list/);
});
