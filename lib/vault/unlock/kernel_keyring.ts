// Keeps a global unlock's token in Linux's keyring of the user, through `keyctl`. A key goes by a
// random name and never by its number, which after a restart may be another program's key.

import { isGranted } from "../../base/mod.ts";

/**
 * View, read and search, for the key's possessor and for its user. Nobody can change its expiry.
 */
const PERMISSIONS = "0x0b0b0000";
const KEY_NAME = /^tuck-[\da-f]{32}$/;

// Only a key's possessor can set it up, and not every login possesses the user's keyring. So the
// key is made in a session keyring of its own, and joins the user's once it has its expiry.
const ADD_KEY = `key=$(keyctl padd user "$1" @s) && keyctl timeout "$key" "$2" &&
  keyctl link "$key" @u && keyctl setperm "$key" ${PERMISSIONS}`;

/** Stores a token until the time is up, and returns its name. Nothing if there is no keyring. */
export async function addKey(token: string, seconds: number): Promise<string | undefined> {
  const name = `tuck-${crypto.getRandomValues(new Uint8Array(16)).toHex()}`;
  try {
    const child = new Deno.Command("keyctl", {
      args: ["session", "-", "sh", "-c", ADD_KEY, "sh", name, String(seconds)],
      stdin: "piped",
      stdout: "null",
      stderr: "null",
    }).spawn();
    await new Blob([token]).stream().pipeTo(child.stdin).catch(() => {});
    if ((await child.status).success && readKey(name) === token) return name;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
  }
  removeKey(name);
}

/** The token of this name. Nothing if it has expired, or this program cannot reach the keyring. */
export function readKey(name: string): string | undefined {
  return keyctl("pipe", name);
}

/** Removes a token, if this program can reach the keyring. Without its file, it opens nothing. */
export function removeKey(name: string): void {
  keyctl("invalidate", name);
}

function keyctl(operation: string, name: string): string | undefined {
  // A read that can do without the keyring must not make Deno ask for a permission.
  if (!isGranted({ name: "run", command: "keyctl" }) || !KEY_NAME.test(name)) return undefined;
  try {
    const { success, stdout } = new Deno.Command("keyctl", {
      args: [operation, `%user:${name}`],
      stdin: "null",
      stderr: "null",
    }).outputSync();
    return success ? new TextDecoder().decode(stdout) : undefined;
  } catch {
    return undefined;
  }
}
