import assert from "node:assert/strict";

/** A store made by the real `pass`, with a keyring and an agent of its own. */
export async function passStore(secrets: Record<string, string | Uint8Array>) {
  const root = await Deno.makeTempDir();
  const folder = `${root}/store`;
  const env = { GNUPGHOME: root, PASSWORD_STORE_DIR: folder };
  const run = async (program: string, args: string[], input: string | Uint8Array = "") => {
    const child = new Deno.Command(program, {
      args,
      env,
      stdin: "piped",
      stdout: "null",
      stderr: "piped",
    }).spawn();
    await new Blob([input.slice()]).stream().pipeTo(child.stdin);
    const { success, stderr } = await child.output();
    assert.ok(success, new TextDecoder().decode(stderr));
  };
  const dispose = async () => {
    await run("gpgconf", ["--kill", "all"]);
    await Deno.remove(root, { recursive: true });
  };
  try {
    await run("gpg", [
      "--batch",
      "--passphrase",
      "",
      "--quick-generate-key",
      "test@example.org",
      "future-default",
    ]);
    await run("pass", ["init", "test@example.org"]);
    for (const [name, secret] of Object.entries(secrets)) {
      await run("pass", ["insert", "-m", "--", name], secret);
    }
  } catch (error) {
    await dispose();
    throw error;
  }
  return { folder, env, [Symbol.asyncDispose]: dispose };
}
