import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { runDeno } from "./run_deno.ts";

/** The folder of deno.json. */
export const ROOT: string = dirname(dirname(fileURLToPath(import.meta.url)));

// Deno's bundler gives CommonJS packages their `require` in a chunk that nearly every other one
// imports. Loading node:module for it would cost each start more than the rest of `--version`.
const EAGER_REQUIRE =
  /import\s*\{createRequire as (\w+)\}\s*from "node:module";(var [\w$]+=)\1\(import\.meta\.url\)/;
const LAZY_REQUIRE =
  '$2(id)=>process.getBuiltinModule("node:module").createRequire(import.meta.url)(id)';

/**
 * Writes `entry` to `folder` as minified JavaScript, with a chunk for each lazy import and the
 * packages of deno.lock inside. It fetches only those that it imports. Returns the file to run.
 */
export async function bundle(
  entry: string,
  workers: readonly string[],
  folder: string,
): Promise<string> {
  const flags = ["--frozen", "--minify", "--code-splitting", "--sourcemap=linked"];
  await runDeno([
    "bundle",
    "-q",
    "-c",
    "deno.json",
    ...flags,
    "--outdir",
    folder,
    entry,
    ...workers,
  ], {
    cwd: ROOT,
  });
  for (const { name } of [...Deno.readDirSync(folder)]) {
    if (!name.endsWith(".js")) continue;
    const code = Deno.readTextFileSync(join(folder, name));
    const lazy = code.replace(EAGER_REQUIRE, LAZY_REQUIRE);
    if (lazy !== code) Deno.writeTextFileSync(join(folder, name), lazy);
  }
  // A module looks for its worker beside itself, and every chunk is at the top.
  for (const worker of workers.map(asJavaScript)) {
    Deno.writeTextFileSync(join(folder, basename(worker)), `import "./${worker}";\n`);
  }
  return join(folder, asJavaScript(basename(entry)));
}

function asJavaScript(path: string): string {
  return path.replace(/\.ts$/, ".js");
}
