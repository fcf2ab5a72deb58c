// Each size runs in a process of its own, which times the library's work and not its own start.

import { auditEntries, generatePassword, importEntries, openVault, readImport } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { run, Sandbox } from "../support/cli.ts";
import { compare, median, type Row } from "./row.ts";
import { measured, peakOf } from "./timing.ts";

const ROUNDS = 3;

export async function measureScaling(): Promise<Row[]> {
  using box = new Sandbox();
  const [small, large] = [[], []] as Record<string, number>[][];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [results, size] of [[small, "10000"], [large, "100000"]] as const) {
      const argv = measured(box, [Deno.execPath(), "run", "-A", import.meta.filename!, size]);
      const { stdout, stderr } = await run(argv);
      if (stdout === "") throw new Error(stderr);
      results.push(JSON.parse(stdout));
    }
  }
  const rows = Object.keys(small[0]).map((work) => {
    const [few, many] = [small, large].map((results) =>
      median(results.map((times) => times[work]))
    );
    return compare(`${work}, 100,000 entries`, many, "10,000 entries", few, 12);
  });
  return [...rows, {
    work: "all five in one process",
    tuck: "",
    peer: "",
    peak: peakOf(box),
    target: "< 600 MB",
    met: peakOf(box) < 600,
  }];
}

async function timeAll(size: number): Promise<Record<string, number>> {
  using box = new Sandbox();
  const keys = { identities: [(await keyPair()).identity] };
  const times: Record<string, number> = {};
  async function time<T>(work: string, act: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await act();
    times[work] = performance.now() - start;
    return result;
  }
  // One password in a hundred is the kind that a person makes up. They have one form at every size,
  // since zxcvbn's time depends on the digits.
  const madeUp = (i: number) => `Summer${10_000 + i * 79 % 89_989}!`;
  const rows = Array.from({ length: size }, (_, i) => {
    const password = i % 100 ? generatePassword({ symbols: false }) : madeUp(i);
    return `site-${i},https://site-${i}.example/login,user-${i}@example.com,${password}\n`;
  });
  const csv = new TextEncoder().encode(`name,url,username,password\n${rows.join("")}`);

  await time("import", async () => {
    const imported = await readImport(csv);
    await (await openVault(box.vault, keys)).update((entries) => importEntries(entries, imported));
  });
  Deno.copyFileSync(box.vault, box.path("copy.age"));
  await (await openVault(box.path("copy.age"), keys)).update((entries) => {
    for (let i = 0; i < size; i += 10) entries.set(`site-${i}`, { notes: "changed elsewhere" });
  });
  const vault = await time("open and list", async () => {
    const opened = await openVault(box.vault, keys);
    opened.names();
    return opened;
  });
  await time("save", () => vault.update((entries) => entries.set("site-1", { password: "new" })));
  await time("merge", async () => {
    const copy = await openVault(box.path("copy.age"), keys);
    await vault.update((entries) => entries.merge(copy));
  });
  await time("audit", () => auditEntries(vault));
  return times;
}

if (import.meta.main) console.log(JSON.stringify(await timeAll(Number(Deno.args[0]))));
