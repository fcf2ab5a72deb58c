// The official age test vectors, through the same functions that open a vault.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { inflateSync } from "node:zlib";
import * as vectors from "npm:cctv-age@0.2.0";
import { decrypt, readHeader, unwrapFileKey } from "../../lib/age/age_file.ts";
import { DamagedVaultError, LimitError } from "../../lib/base/errors.ts";
import { passphraseIdentity } from "../../lib/age/scrypt/stanza.ts";
import { Scrypt } from "../../lib/age/scrypt/scrypt.ts";
import { decode, feed, seeded } from "../support/feeding.ts";

function parse(vector: Uint8Array) {
  const end = vector.findIndex((byte, i) => byte === 10 && vector[i + 1] === 10);
  const lines = decode(vector.subarray(0, end)).split("\n");
  const all = (key: string) =>
    lines.filter((line) => line.startsWith(`${key}: `)).map((line) => line.slice(key.length + 2));
  const body = vector.subarray(end + 2);
  return { all, file: all("compressed").length ? new Uint8Array(inflateSync(body)) : body };
}

const random = seeded(1);
const FEEDINGS: Record<string, (file: Uint8Array) => (offset: number) => number> = {
  "whole": (file) => () => file.length,
  "in random chunks": (file) => () => 1 + random(Math.max(100, file.length / 50)),
  // Some vectors hold 16 MiB. Inside a payload chunk, one byte is like the next.
  "byte by byte, but for the middle of a large file": (file) => (offset) =>
    offset < 2048 || offset >= file.length - 512 ? 1 : Math.min(65_521, file.length - 512 - offset),
};

for (const [feeding, sizes] of Object.entries(FEEDINGS)) {
  Deno.test(`the official vectors give their results, fed ${feeding}`, async () => {
    using scrypt = new Scrypt();
    // A warmed Scrypt derives with libsodium, and a cold one with node:crypto.
    if (feeding !== "whole") await scrypt.warm(15);
    assert.equal(Object.keys(vectors).length, 143);
    for (const [name, vector] of Object.entries(vectors)) {
      const { all, file } = parse(vector);
      const identities = [
        ...all("identity"),
        ...all("passphrase").map((p) => passphraseIdentity(p, scrypt)),
      ];
      const open = async () => {
        const header = await readHeader(feed(file, sizes(file)));
        const fileKey = await unwrapFileKey(header.bytes, identities);
        if (!fileKey) return "no match";
        const plaintext = await decrypt(feed(file, sizes(file)), fileKey);
        return createHash("sha256").update(plaintext).digest("hex");
      };
      const [expect] = all("expect");
      if (expect === "success") assert.equal(await open(), all("payload")[0], name);
      else if (expect === "no match") assert.equal(await open(), "no match", name);
      else {
        const kind = /work_factor_(23|overflow)/.test(name) ? LimitError : DamagedVaultError;
        await assert.rejects(open, kind, name);
      }
    }
  });
}
