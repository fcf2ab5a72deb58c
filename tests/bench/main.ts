// `deno task bench [GROUP...]`. docs/performance.md has the method and the current figures.

import { cpus } from "node:os";
import { missing } from "../support/programs.ts";
import { measureAudit } from "./audit.ts";
import { measureBrowser } from "./browser.ts";
import { measureExpect } from "./expect.ts";
import { measureGet } from "./get.ts";
import { measurePrograms } from "./programs.ts";
import { measureImports } from "./imports.ts";
import { measurePrompts } from "./prompt.ts";
import { type Row, table } from "./row.ts";
import { measureScaling } from "./scaling.ts";
import { measureStartup } from "./startup.ts";
import { measureSync } from "./sync.ts";
import { measureViewer } from "./viewer.ts";

const GROUPS: Record<string, () => Promise<Row[]>> = {
  startup: measureStartup,
  prompt: measurePrompts,
  get: measureGet,
  programs: measurePrograms,
  browser: measureBrowser,
  scaling: measureScaling,
  audit: measureAudit,
  imports: measureImports,
  sync: measureSync,
  async viewer() {
    const { moveMs, filterMs } = await measureViewer(100_000);
    return ([["a move", moveMs, 16], ["a filter key", filterMs, 100]] as const).map((
      [key, ms, most],
    ) => ({
      work: `viewer at 100,000 entries, ${key}`,
      tuck: `${ms.toFixed(1)} ms`,
      peer: "",
      target: `≤ ${most} ms`,
      met: ms <= most,
    }));
  },
  expect: measureExpect,
};

const chosen = Deno.args.length > 0 ? Deno.args : Object.keys(GROUPS);
if (
  chosen.some((name) => !(name in GROUPS)) ||
  missing("age", "git", "pass", "gpg", "time", "zip", "keyctl", "keepassxc-cli")
) {
  console.error(`usage: deno task bench [${Object.keys(GROUPS).join("|")}]...`);
  console.error(
    "It needs Debian's age, git, keepassxc, keyutils, pass, time, zip and python3-pexpect.",
  );
  Deno.exit(2);
}
const rows: Row[] = [];
for (const name of chosen) {
  console.error(`measuring ${name}…`);
  rows.push(...await GROUPS[name]());
}
console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Deno.build.target}, Deno ${Deno.version.deno}\n`,
);
console.log(table(rows));
