import assert from "node:assert/strict";
import { run } from "../support/cli.ts";

/** A store made by the real `pass`, with a keyring and an agent of its own. */
export async function passStore(secrets: Record<string, string | Uint8Array>) {
  const root = await Deno.makeTempDir();
  const folder = `${root}/store`;
  const env = { GNUPGHOME: root, PASSWORD_STORE_DIR: folder };
  const succeeds = async (program: string, args: string[], stdin?: string | Uint8Array) => {
    const { code, stderr } = await run([program, ...args], { env, stdin });
    assert.equal(code, 0, stderr);
  };
  const dispose = async () => {
    await succeeds("gpgconf", ["--kill", "all"]);
    await Deno.remove(root, { recursive: true });
  };
  try {
    await succeeds("gpg", [
      "--batch",
      "--passphrase",
      "",
      "--quick-generate-key",
      "test@example.org",
      "future-default",
    ]);
    await succeeds("pass", ["init", "test@example.org"]);
    for (const [name, secret] of Object.entries(secrets)) {
      await succeeds("pass", ["insert", "-m", "--", name], secret);
    }
  } catch (error) {
    await dispose();
    throw error;
  }
  return { folder, env, [Symbol.asyncDispose]: dispose };
}
