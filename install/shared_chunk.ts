// The bundler gives a chunk to each set of lazy imports that share some code. That cuts what every
// command needs into over a dozen small chunks, and Deno takes about a third of a millisecond to
// load each. If every lazy import reaches all of that code, it stays one chunk. The bundler has no
// option for this, so it is given a copy of the source in which each lazily imported file does.

import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";

/** What nearly every command loads. */
const SHARED = ["lib/context/context.ts", "lib/context/mod.ts"];
const LAZY_IMPORT = /\bimport\(\s*"(\.[^"]+)"/g;

/**
 * Copies the command's source from `root` to `copy`, with that change.
 *
 * @param workers They run in threads of their own, which need none of the shared code.
 */
export function copyWithSharedChunk(root: string, copy: string, workers: readonly string[]): void {
  const files = [join(root, "cli.ts"), ...filesIn(join(root, "lib"))];
  const lazy = new Set(files.flatMap(lazyImportsOf));
  for (const worker of workers) lazy.delete(join(root, worker));
  const imports = SHARED.map((file) => `import "${pathToFileURL(join(copy, file))}";`).join("");
  for (const path of files) {
    const target = join(copy, relative(root, path));
    Deno.mkdirSync(dirname(target), { recursive: true });
    // On the first line, so that the line numbers in an error stay right.
    Deno.writeTextFileSync(target, (lazy.has(path) ? imports : "") + Deno.readTextFileSync(path));
  }
}

function lazyImportsOf(path: string): string[] {
  return [...Deno.readTextFileSync(path).matchAll(LAZY_IMPORT)]
    .map(([, target]) => join(dirname(path), target));
}

function filesIn(folder: string): string[] {
  return [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) =>
    isDirectory ? filesIn(join(folder, name)) : join(folder, name)
  );
}
