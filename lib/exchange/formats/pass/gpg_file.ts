import { readStream } from "../../../base/mod.ts";
import type { Source } from "../../source.ts";
import { MAX_SECRET_BYTES } from "./secret.ts";

const GPG_ARGUMENTS = ["--quiet", "--batch", "--no-auto-key-retrieve", "--decrypt", "--"];

/** Decrypts one file of a pass store with the user's gpg. */
export async function decryptWithGpg(
  store: string,
  path: string,
  source: Source,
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
    throw source.error("a pass store needs gpg, which was not found", "install GnuPG");
  }
  // So that gpg is ended and waited for even if its output is refused half way.
  await using _ = gpg;
  const complaint = new Response(gpg.stderr).text();
  const plaintext = await readStream(gpg.stdout, MAX_SECRET_BYTES, `${store}/${path}`);
  if ((await gpg.status).success) return plaintext;
  const reason = (await complaint).trim().split("\n").at(-1);
  throw source.errorAt(path, `cannot decrypt it (${reason})`, "check that `pass show` opens it");
}
