// A store is a folder with one encrypted file for each entry, as pass, gopass, passage and pago
// keep.

import type { SecretKey } from "../../age/mod.ts";
import { MAX_FILE_BYTES, tooLarge } from "../../base/mod.ts";
import { Collector } from "../collector.ts";
import { Source } from "../source.ts";
import type { Import } from "../types.ts";
import { refuseUnsupportedFolder } from "./unsupported_files.ts";

const ENTRY_FILE = /\.(gpg|age)$/;
/** The files and folders in which a store keeps its settings and its git repository. */
const STORE_METADATA = /^\.(git.*|gpg-id.*|age-recipients|extensions|public-keys|DS_Store)$/;
const PARALLEL_GPG_RUNS = 4;

/** Options of {@linkcode readPassStore}. */
export interface ReadPassStoreOptions {
  /** Called after each entry is decrypted. */
  onProgress?: (done: number, total: number) => void;
  /** Variables to add to gpg's environment, such as `GNUPGHOME`. */
  env?: Record<string, string>;
}

/**
 * Reads the folder of a `pass` store through the user's `gpg`, which asks for its own passphrase.
 * Needs `--allow-read` and `--allow-run=gpg`.
 *
 * @throws {ImportError} if the folder is no store, or any entry does not decrypt.
 */
export function readPassStore(folder: string, options: ReadPassStoreOptions = {}): Promise<Import> {
  return readStore(folder, options);
}

/** Like {@linkcode readPassStore}. With `keys` it reads a store of age files instead. */
export async function readStore(
  folder: string,
  options: ReadPassStoreOptions,
  keys?: () => Promise<readonly SecretKey[]>,
): Promise<Import> {
  const source = new Source({ source: folder });
  source.encrypted = true;
  const collector = new Collector(source);
  const extension = keys ? ".age" : ".gpg";
  const paths = await entryPaths(folder, extension, source);
  const decrypt = await decrypterFor(folder, source, options, await keys?.());
  const { readSecret } = await import("../formats/pass/secret.ts");

  let done = 0;
  let totalSize = 0;
  while (done < paths.length) {
    // The first gpg runs alone, so that it asks for its passphrase only once. age files are always
    // read one by one, because any of them may need a key that has not asked yet.
    const batch = paths.slice(done, done + (done === 0 || keys ? 1 : PARALLEL_GPG_RUNS));
    // `allSettled`, so that no gpg is still running when another one's error is thrown.
    for (const [index, result] of (await Promise.allSettled(batch.map(decrypt))).entries()) {
      if (result.status === "rejected") throw result.reason;
      totalSize += result.value.length;
      if (totalSize > MAX_FILE_BYTES) throw tooLarge(folder, MAX_FILE_BYTES);

      const path = batch[index];
      const folders = path.slice(0, -extension.length).split("/");
      const title = folders.pop()!;
      const { mtime } = await Deno.stat(`${folder}/${path}`);
      const secret = await readSecret(result.value, title, `${folder}/${path}`);
      collector.add(path, { folders, title, ...secret, updated: mtime ?? undefined });
      done++;
      options.onProgress?.(done, paths.length);
    }
  }
  return collector.finish(keys ? "age store" : "pass store");
}

/** The paths of the store's files with this extension. Each other file gets a warning. */
async function entryPaths(
  folder: string,
  extension: ".gpg" | ".age",
  source: Source,
): Promise<string[]> {
  const files = await Array.fromAsync(filesUnder(folder, "", [], source));
  const paths = files.filter((path) => path.endsWith(extension));
  source.checkEntryCount(paths.length);
  if (paths.length === 0) {
    const problem = `the folder holds no ${extension} file`;
    if (!files.some((path) => ENTRY_FILE.test(path))) {
      refuseUnsupportedFolder(files, source);
      throw source.error(
        problem,
        "name a store of pass, gopass, passage or pago, or an export's file or zip",
      );
    }
    if (extension === ".age") throw source.error(problem, "leave out --key-file");
    throw source.error(problem, "give the key of its .age files with --key-file");
  }
  for (const path of files.filter((path) => !path.endsWith(extension))) {
    source.warn(`${path} is not a ${extension} file, and was left out`);
  }
  return paths;
}

async function decrypterFor(
  folder: string,
  source: Source,
  { env }: ReadPassStoreOptions,
  keys: readonly SecretKey[] | undefined,
): Promise<(path: string) => Promise<Uint8Array>> {
  if (keys) {
    const { decryptWithAge } = await import("../formats/pass/age_file.ts");
    return (path) => decryptWithAge(folder, path, source, keys);
  }
  const { decryptWithGpg } = await import("../formats/pass/gpg_file.ts");
  return (path) => decryptWithGpg(folder, path, source, env);
}

/** The paths of the files under a folder of the store, sorted, without the store's metadata. */
async function* filesUnder(
  store: string,
  prefix: string,
  ancestors: string[],
  source: Source,
): AsyncGenerator<string> {
  const folder = await Deno.realPath(`${store}/${prefix}`);
  // pass follows symbolic links, and a link can lead back to a folder above it.
  if (ancestors.includes(folder)) return;
  const children = await Array.fromAsync(Deno.readDir(folder));
  for (const child of children.sort((a, b) => a.name < b.name ? -1 : 1)) {
    const { name } = child;
    if (STORE_METADATA.test(name) && !ENTRY_FILE.test(name)) continue;
    const target = child.isSymlink
      ? await Deno.stat(`${folder}/${name}`).catch(() => child)
      : child;
    const isNeeded = !target.isFile || ENTRY_FILE.test(name);
    if (isNeeded && await hasUndecodableName(folder, name)) {
      throw source.errorAt(prefix + name, "its name is not UTF-8", "rename it");
    }
    if (target.isDirectory) {
      yield* filesUnder(store, `${prefix}${name}/`, [...ancestors, folder], source);
    } else yield prefix + name;
  }
}

/** Deno lists a name with U+FFFD for bytes that are not UTF-8, and then cannot find that name. */
async function hasUndecodableName(folder: string, name: string): Promise<boolean> {
  if (!name.includes("\ufffd")) return false;
  return await Deno.lstat(`${folder}/${name}`).then(
    () => false,
    (error) => error instanceof Deno.errors.NotFound,
  );
}
