// Whole runs of `tuck get`, from the start of the process to its exit.

import { openVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { installedBare, installedTuck } from "./installed.ts";
import { compare, type Row } from "./row.ts";
import { inTurns, peakOf, type Sample, whole } from "./timing.ts";

const ENTRIES = 100_000;

export async function measureGet(): Promise<Row[]> {
  using box = new Sandbox();
  const vault = await openVault(box.vault, { passphrase: PASSPHRASE });
  await vault.update((entries) => entries.append("mail hunter2"));
  const command = await installedTuck(box);
  return [...await piped(box, command), ...await large(box, command)];
}

async function piped(box: Sandbox, command: string): Promise<Row[]> {
  const stdin = `${PASSPHRASE}\n`;
  const script = [await installedBare(box), box.vault];
  const [tuck, bare, age] = await inTurns(
    11,
    () => whole(box, [command, "get", "mail"], "hunter2\n", { stdin }),
    () => whole(box, script, "hunter2\n\n", { stdin }),
    async (): Promise<Sample> => {
      // age takes a passphrase only from a terminal.
      const start = performance.now();
      await using program = await box.spawn(["age", "-d", box.vault]);
      await program.sendSecret(PASSPHRASE);
      await program.expectExit(0);
      return { ms: performance.now() - start, peak: peakOf(box) };
    },
  );
  const work = "whole `get`, passphrase piped";
  return [
    { ...compare(work, tuck.ms, "bare script", bare.ms, 1), peak: tuck.peak },
    compare(work, tuck.ms, "`age -d`", age.ms),
  ];
}

async function large(box: Sandbox, command: string): Promise<Row[]> {
  const { identity } = await keyPair();
  const [key, path] = [box.file("key", identity), box.path("large.age")];
  const vault = await openVault(path, { identities: [identity] });
  // With the rest of a record, each line has 200 bytes.
  const password = "x".repeat(81);
  await vault.update((entries) => {
    for (let i = 0; i < ENTRIES; i++) {
      entries.add(`site-${String(i).padStart(6, "0")}`, { password });
    }
  });
  const [tuck, age] = await inTurns(
    11,
    () => whole(box, [command, "--vault", path, "-i", key, "get", "site-099999"], `${password}\n`),
    () => whole(box, ["age", "-d", "-i", key, "-o", "/dev/null", path], ""),
  );
  const size = vault.plaintext().length / ENTRIES;
  const row = compare(
    `\`get\` from 100,000 entries of ${size} bytes`,
    tuck.ms,
    "`age -d -i`",
    age.ms,
    3,
  );
  return [{ ...row, peak: tuck.peak, target: "≤ 3×, < 400 MB", met: row.met && tuck.peak < 400 }];
}
