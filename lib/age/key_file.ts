// Reads the files that hold keys and passphrases.

import {
  fileError,
  MAX_FIELD_BYTES,
  readFile,
  readStream,
  readText,
  textOf,
  TuckError,
} from "../base/mod.ts";
import { VERSION_PREFIX } from "./age_file.ts";
import type { KeyDialog, ParsedPublicKey, SecretKey } from "./key.ts";
import { parsePublicKey, secretKeysIn } from "./key_kinds.ts";
import { keyLines } from "./key_lines.ts";

/** Paths that name a pipe: stdin, or a shell's `<(…)`. */
const PIPE = /^(-$|\/dev\/fd\/|\/proc\/self\/fd\/)/;

/** Kept, because stdin can be read only once. */
let stdin: Promise<Uint8Array> | undefined;

/** The secret keys in any file that `age -i` takes. The path `-` is stdin. */
export async function readIdentities(path: string, dialog?: KeyDialog): Promise<SecretKey[]> {
  checkIsPath(path, "put it in a file, or pipe it to --identity -");
  const label = path === "-" ? "stdin" : path;
  const bytes = await (path === "-" ? stdin ??= readStdin() : readFile(path, MAX_FIELD_BYTES))
    .catch((error: unknown) => Promise.reject(fileError(`cannot read ${label}`, error)));
  if (bytes.length === 0 && PIPE.test(path)) {
    throw new TuckError(`no key came through ${label}`, {
      hint: "a key file that `age -p` encrypted needs no `age -d`: --identity FILE asks by itself",
    });
  }
  const start = new TextDecoder().decode(bytes.subarray(0, VERSION_PREFIX.length));
  const isBinary = start === VERSION_PREFIX;
  return await secretKeysIn(isBinary ? bytes : textOf(bytes, label), label, dialog);
}

/** The public keys in a file, one a line. Given `warn`, it skips those that age cannot use. */
export async function readRecipients(
  path: string,
  warn?: (warning: string) => void,
): Promise<ParsedPublicKey[]> {
  checkIsPath(path, "this takes a file of public keys; `age-keygen -y FILE` prints yours");
  if (/^(age1\w{50}|ssh-\S+ AAAA)/.test(path)) {
    throw new TuckError("a public key was given where the name of a file belongs", {
      hint: "put it in a file, one key a line",
    });
  }
  return await keyLines(await readText(path), path, "public", parsePublicKey, warn);
}

/** The first line of a file, without its line end. Spaces are kept. */
export async function readPassphraseFile(path: string): Promise<string> {
  const [line] = (await readText(path)).split(/\r?\n/, 1);
  if (line !== "") return line;
  throw new TuckError(`the passphrase in ${path} is empty`, { hint: "its first line counts" });
}

/** Refuses a secret key given as a path, before "no such file" could print it. */
function checkIsPath(path: string, hint: string): void {
  if (!/AGE-(SECRET-KEY|PLUGIN)-[\w-]*1\w{20}|PRIVATE KEY-----/i.test(path)) return;
  throw new TuckError("a secret key was given where the name of a file belongs", { hint });
}

async function readStdin(): Promise<Uint8Array> {
  if (Deno.stdin.isTerminal()) {
    throw new TuckError("stdin is a terminal, which would show the key as it is typed", {
      hint: "pipe the key in, or name its file",
    });
  }
  // `Deno.stdin.readable` would close stdin at its end, and a command to run still inherits it.
  const stream = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const buffer = new Uint8Array(4096);
      const count = await Deno.stdin.read(buffer);
      if (count === null) controller.close();
      else controller.enqueue(buffer.subarray(0, count));
    },
  });
  return await readStream(stream, MAX_FIELD_BYTES, "stdin");
}
