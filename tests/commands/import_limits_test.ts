import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { concat } from "../../lib/base/mod.ts";
import { bitwardenProtected, zipOf } from "../exchange/containers.ts";
import { Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

const MANY = 1_000_001;
const UNPACKED = /unpacks to more than the limit of 256 MiB/;
const ENTRIES = /more entries than the limit of 1,000,000/;

/** A zip whose listing gives this size for a file of 1 MiB. */
async function zipThatClaims(size: number) {
  const zip = Buffer.from(await zipOf({ "data.json": " ".repeat(2 ** 20) }));
  zip.writeUInt32LE(size, zip.indexOf("PK\x01\x02") + 24);
  return zip;
}

const TOO_MUCH: [string, () => string | Uint8Array | Promise<Uint8Array>, RegExp][] = [
  ["a gzip of 4 GiB", () => concat(Array(4096).fill(gzipSync(new Uint8Array(2 ** 20)))), UNPACKED],
  ["a zip of 3 GiB", () => zipThatClaims(3 * 2 ** 30), UNPACKED],
  ["a zip that understates its size", () => zipThatClaims(100), /damaged/],
  [
    "Argon2 with 1 TiB",
    () => JSON.stringify({ ...bitwardenProtected({}, "pw", "argon2id"), kdfMemory: 2 ** 20 }),
    /key derivation costs more than the limit/,
  ],
  [
    "JSON of 3 million items",
    () => `{"items":[${'{"type":1,"name":"a"},'.repeat(3e6)}{}]}`,
    ENTRIES,
  ],
  ["CSV of too many rows", () => `name,password\n${"a,b\n".repeat(MANY)}`, ENTRIES],
  ["XML of too many entries", () => `<KeePassFile>${"<Entry></Entry>".repeat(MANY)}`, ENTRIES],
  ["a list of too many URIs", () => "otpauth://totp/a?secret=AB\n".repeat(MANY), ENTRIES],
];

// Only Linux counts what is mapped against `ulimit -d`.
const ignore = Deno.build.os !== "linux" || missing("zip");

for (const [what, make, message] of TOO_MUCH) {
  Deno.test(`${what} is refused under a memory cap`, { ignore }, async () => {
    using box = new Sandbox();
    box.file("export", await make());
    const { code, stderr } = await box.shell("ulimit -d 1048576; tuck import export");
    assert.equal(code, 1, stderr);
    assert.match(stderr, message);
    assert.match(stderr, /^(tuck: .*\n)+$/);
    assert.ok(!existsSync(box.vault));
  });
}
