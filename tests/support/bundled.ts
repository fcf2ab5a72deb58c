// One bundle of the command for all the tests that run it, since starting from source takes several
// times as long. It is kept in Deno's cache until the source changes.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, globSync } from "node:fs";
import { bundle, ROOT } from "../../install/bundle.ts";
import { WORKERS } from "../../install/install.ts";

/** As the installed command runs, with the caller's permissions and Deno's usual cache. */
export const BUNDLE_FLAGS = [
  "-q",
  "--no-config",
  "--no-lock",
  "--no-npm",
  "--v8-flags=--no-lazy",
  "--unstable-lazy-dynamic-imports",
];

const DAY_MS = 86_400_000;
let built: string | undefined;

/** The path of the bundle's main file. The first test process to ask builds it, and the others wait. */
export function bundledCli(denoDir: string) {
  if (built) return built;
  const hash = createHash("sha256").update(Deno.version.deno);
  for (
    const path of globSync(["cli.ts", "deno.lock", "{lib,install}/**/*.ts"], { cwd: ROOT }).sort()
  ) {
    hash.update(path).update(Deno.readFileSync(`${ROOT}/${path}`));
  }
  const all = `${denoDir}/tuck-test-bundles`;
  const folder = `${all}/${hash.digest("hex").slice(0, 16)}`;
  Deno.mkdirSync(all, { recursive: true });
  using lock = Deno.openSync(`${all}.lock`, { write: true, create: true });
  lock.lockSync(true);
  if (!existsSync(folder)) {
    const args = ["run", "-A", "--no-check", import.meta.filename!, all, folder];
    const { success, stderr } = new Deno.Command(Deno.execPath(), { args }).outputSync();
    assert.ok(success, new TextDecoder().decode(stderr));
  }
  return built = `${folder}/cli.js`;
}

if (import.meta.main) {
  const [all, folder] = Deno.args;
  for (const { name } of [...Deno.readDirSync(all)]) {
    const isOld = Number(Deno.statSync(`${all}/${name}`).mtime) < Date.now() - DAY_MS;
    if (isOld) Deno.removeSync(`${all}/${name}`, { recursive: true });
  }
  const draft = Deno.makeTempDirSync({ dir: all });
  await bundle("cli.ts", WORKERS, draft);
  Deno.renameSync(draft, folder);
}
