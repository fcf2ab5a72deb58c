import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { runDeno } from "./run_deno.ts";

/** The folder of deno.json. */
export const ROOT: string = dirname(dirname(fileURLToPath(import.meta.url)));

// Deno's bundler defines `require`, for CommonJS packages, in a chunk that nearly every other chunk
// imports. The definition loads node:module, which takes longer than all the rest of `--version`,
// so we patch it to do that on first use. If a new Deno writes other code, the pattern misses and
// tuck is slower but still correct. tests/project/bundle_test.ts fails in that case.
const EAGER_REQUIRE =
  /import\s*\{createRequire as (\w+)\}\s*from "node:module";(var [\w$]+=)\1\(import\.meta\.url\)/;
const LAZY_REQUIRE =
  '$2(id)=>process.getBuiltinModule("node:module").createRequire(import.meta.url)(id)';

const BUNDLE_FLAGS = ["--frozen", "--minify", "--code-splitting", "--sourcemap=linked"];

/**
 * Bundles `entry` and its workers into `folder` as minified JavaScript, with a chunk for each lazy
 * import. The npm packages that they import are included, at the versions in deno.lock.
 *
 * @returns the path of the file to run.
 */
export async function bundle(
  entry: string,
  workers: readonly string[],
  folder: string,
): Promise<string> {
  const args = ["bundle", "-q", "-c", "deno.json", ...BUNDLE_FLAGS, "--outdir", folder];
  await runDeno([...args, entry, ...workers], { cwd: ROOT });
  makeRequireLazy(folder);
  // A module looks for its worker in its own folder. The bundler puts every chunk in `folder` but
  // keeps each worker's path, so each worker gets a stub beside the chunks.
  for (const worker of workers.map(asJavaScript)) {
    Deno.writeTextFileSync(join(folder, basename(worker)), `import "./${worker}";\n`);
  }
  return join(folder, asJavaScript(basename(entry)));
}

/**
 * Puts code, in a block of its own, at the top of a bundled file. It runs after the file's static
 * imports and before all else. That spares each run the extra module of Deno's `--preload`.
 */
export function prepend(code: string, path: string): void {
  const block = `{\n${code}}\n`;
  Deno.writeTextFileSync(path, block + Deno.readTextFileSync(path));
  // In a source map, each ";" ends one line of the generated file.
  const map = JSON.parse(Deno.readTextFileSync(`${path}.map`));
  map.mappings = ";".repeat(block.split("\n").length - 1) + map.mappings;
  Deno.writeTextFileSync(`${path}.map`, JSON.stringify(map));
}

function makeRequireLazy(folder: string): void {
  for (const { name } of [...Deno.readDirSync(folder)]) {
    if (!name.endsWith(".js")) continue;
    const code = Deno.readTextFileSync(join(folder, name));
    const patched = code.replace(EAGER_REQUIRE, LAZY_REQUIRE);
    if (patched !== code) Deno.writeTextFileSync(join(folder, name), patched);
  }
}

function asJavaScript(path: string): string {
  return path.replace(/\.ts$/, ".js");
}
