// A store is a folder with one encrypted file for each entry, as pass, gopass, passage and pago keep.

import type { SecretKey } from "../../age/mod.ts";
import { MAX_FILE_BYTES, tooLarge } from "../../base/mod.ts";
import { Collector } from "../collector.ts";
import type { Import } from "../types.ts";

const ENTRY = /\.(gpg|age)$/;
const AT_ONCE = 4;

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

/** {@linkcode readPassStore}, and with `keys` a store of age files too. */
export async function readStore(
  folder: string,
  options: ReadPassStoreOptions,
  keys?: () => Promise<readonly SecretKey[]>,
): Promise<Import> {
  const collector = new Collector({ source: folder });
  collector.encrypted = true;
  const files = await Array.fromAsync(filesUnder(folder, "", []));
  const extension = keys === undefined ? ".gpg" : ".age";
  const paths = files.filter((path) => path.endsWith(extension));
  collector.checkCount(paths.length);
  if (paths.length === 0) {
    const advice = keys === undefined
      ? "give the key of its .age files with --key-file"
      : "leave out --key-file";
    throw collector.error(
      undefined,
      `the folder holds no ${extension} file`,
      files.some((path) => ENTRY.test(path))
        ? advice
        : "name a store of pass, gopass, passage or pago, or a file",
    );
  }
  for (const path of files.filter((path) => !path.endsWith(extension))) {
    collector.warn(`${path} is not a ${extension} file, and was left out`);
  }

  const secretKeys = await keys?.();
  const { readSecret } = await import("../formats/pass/secret.ts");
  let done = 0;
  let size = 0;
  const read = async (path: string): Promise<[string, Uint8Array, Date | null]> => {
    const plaintext =
      await (secretKeys === undefined
        ? (await import("../formats/pass/gpg_file.ts")).decryptWithGpg(
          folder,
          path,
          collector,
          options.env,
        )
        : (await import("../formats/pass/age_file.ts")).decryptWithAge(
          folder,
          path,
          collector,
          secretKeys,
        ));
    if ((size += plaintext.length) > MAX_FILE_BYTES) throw tooLarge(folder, MAX_FILE_BYTES);
    return [path, plaintext, (await Deno.stat(`${folder}/${path}`)).mtime];
  };
  while (done < paths.length) {
    // The first goes alone, so that gpg asks for its passphrase once. Any age file may need a key
    // that has not asked yet.
    const batch = paths.slice(done, done + (done === 0 || secretKeys ? 1 : AT_ONCE));
    for (const result of await Promise.allSettled(batch.map(read))) {
      if (result.status === "rejected") throw result.reason;
      const [path, plaintext, changed] = result.value;
      const folders = path.slice(0, -extension.length).split("/");
      const title = folders.pop()!;
      const secret = await readSecret(plaintext, title, `${folder}/${path}`);
      collector.add(path, { folders, title, ...secret, updated: changed ?? undefined });
      done++;
      options.onProgress?.(done, paths.length);
    }
  }
  return collector.finish(keys === undefined ? "pass store" : "age store");
}

/** The paths under a folder of the store, in order, without its own files such as `.git`. */
async function* filesUnder(
  store: string,
  prefix: string,
  ancestors: string[],
): AsyncGenerator<string> {
  const folder = await Deno.realPath(`${store}/${prefix}`);
  // pass follows links, and a link can lead back up.
  if (ancestors.includes(folder)) return;
  const children = await Array.fromAsync(Deno.readDir(folder));
  for (const child of children.sort((a, b) => a.name < b.name ? -1 : 1)) {
    const { name } = child;
    if (
      /^\.(git.*|gpg-id.*|age-recipients|extensions|public-keys|DS_Store)$/.test(name) &&
      !ENTRY.test(name)
    ) continue;
    const target = child.isSymlink
      ? await Deno.stat(`${folder}/${name}`).catch(() => child)
      : child;
    if (target.isDirectory) yield* filesUnder(store, `${prefix}${name}/`, [...ancestors, folder]);
    else yield prefix + name;
  }
}
