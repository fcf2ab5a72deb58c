import { MAX_FIELD_BYTES, MAX_FILE_BYTES, readStream, tooLarge, utf8Text } from "../base/mod.ts";
import type { Fields } from "../entries/mod.ts";
import { Collector, FieldList } from "./collector.ts";
import type { Import } from "./types.ts";

const GPG_ARGUMENTS = ["--quiet", "--batch", "--no-auto-key-retrieve", "--decrypt", "--"];
const AT_ONCE = 4;

/** The labels that pass's extensions and browser plug-ins read, and tuck's field for each. */
const LABELS: readonly (readonly [RegExp, string])[] = [
  [/^(login|user|username|user name)$/i, "username"],
  [/^(url|uri|website|site|link)$/i, "url"],
  [/^(otp|totp|otpauth)$/i, "otp"],
];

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
export async function readPassStore(
  folder: string,
  options: ReadPassStoreOptions = {},
): Promise<Import> {
  const collector = new Collector(folder);
  const files = await Array.fromAsync(filesUnder(folder, "", []));
  const paths = files.filter((path) => path.endsWith(".gpg"));
  if (paths.length === 0) {
    throw collector.error(
      undefined,
      "the folder holds no .gpg file",
      "name a pass store, or a file",
    );
  }
  for (const path of files.filter((path) => !path.endsWith(".gpg"))) {
    collector.warn(`${path} is not a .gpg file, and was left out`);
  }

  let done = 0;
  let size = 0;
  const read = async (path: string): Promise<[string, Uint8Array, Date | null]> => {
    const plaintext = await decrypt(folder, path, collector, options.env);
    if ((size += plaintext.length) > MAX_FILE_BYTES) throw tooLarge(folder, MAX_FILE_BYTES);
    return [path, plaintext, (await Deno.stat(`${folder}/${path}`)).mtime];
  };
  while (done < paths.length) {
    // The first goes alone, so that gpg asks for its passphrase once.
    const batch = paths.slice(done, done === 0 ? 1 : done + AT_ONCE);
    for (const result of await Promise.allSettled(batch.map(read))) {
      if (result.status === "rejected") throw result.reason;
      const [path, plaintext, changed] = result.value;
      const folders = path.slice(0, -".gpg".length).split("/");
      const title = folders.pop()!;
      const fields = fieldsOf(plaintext);
      const name = collector.add(path, {
        folders,
        title,
        fields: fields ?? { base64: plaintext.toBase64() },
        updated: changed ?? undefined,
      });
      if (fields === undefined) {
        collector.warn(`${name} is not UTF-8 text; its bytes are in the field "base64"`);
      }
      done++;
      options.onProgress?.(done, paths.length);
    }
  }
  return collector.finish("pass store");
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
      /^\.(git.*|gpg-id.*|extensions|public-keys|DS_Store)$/.test(name) && !name.endsWith(".gpg")
    ) continue;
    const target = child.isSymlink
      ? await Deno.stat(`${folder}/${name}`).catch(() => child)
      : child;
    if (target.isDirectory) yield* filesUnder(store, `${prefix}${name}/`, [...ancestors, folder]);
    else yield prefix + name;
  }
}

async function decrypt(
  store: string,
  path: string,
  collector: Collector,
  env: Record<string, string> | undefined,
): Promise<Uint8Array> {
  let gpg: Deno.ChildProcess;
  try {
    gpg = new Deno.Command("gpg", {
      args: [...GPG_ARGUMENTS, `${store}/${path}`],
      env,
      // gpg finds the terminal for its passphrase prompt through stdin, unless GPG_TTY names one.
      stdin: Deno.stdin.isTerminal() ? "inherit" : "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw collector.error(
      undefined,
      "a pass store needs gpg, which was not found",
      "install GnuPG",
    );
  }
  // So that gpg is ended and waited for even if its output is refused half way.
  await using _ = gpg;
  const complaint = new Response(gpg.stderr).text();
  const plaintext = await readStream(gpg.stdout, MAX_FIELD_BYTES, `${store}/${path}`);
  if ((await gpg.status).success) return plaintext;
  const reason = (await complaint).trim().split("\n").at(-1);
  throw collector.error(path, `cannot decrypt it (${reason})`, "check that `pass show` opens it");
}

/** The first line is the password. Of the rest, `label: value` lines are fields, others notes. */
function fieldsOf(plaintext: Uint8Array): Fields | undefined {
  const text = utf8Text(plaintext);
  if (text === undefined) return undefined;
  // A key or a certificate is one secret of many lines.
  if (text.startsWith("-----BEGIN ")) return { password: text.replace(/\r?\n$/, "") };

  const fields = new FieldList();
  const notes: string[] = [];
  for (const [index, line] of text.replace(/\r?\n$/, "").split(/\r?\n/).entries()) {
    const [, label, space, value] = /^([^\s:][^:]{0,39}):( ?)(?!\/\/)(.+)$/.exec(line) ?? [];
    const known = LABELS.find(([pattern]) => pattern.test(label ?? ""))?.[1];
    if (line.startsWith("otpauth://")) fields.add("otp", line);
    else if (index === 0) fields.add("password", line);
    else if (known !== undefined) fields.add(known, value.trimStart());
    else if (space) fields.add(label, value);
    else notes.push(line);
  }
  fields.add("notes", notes.join("\n"));
  return fields.toFields();
}
