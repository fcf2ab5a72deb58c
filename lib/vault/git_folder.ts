// The little that a change of keys needs to know of git. Permissions are asked about first, because
// a program that never syncs grants none for this, and Deno would prompt.

import { basename, dirname } from "node:path";
import { followLinks } from "./safe_save.ts";

const MOST_LEVELS = 16;

/** Whether the vault lies in a git clone. */
export async function isInClone(vaultPath: string): Promise<boolean> {
  const folder = dirname(await followLinks(vaultPath));
  for (let level = 0; level < MOST_LEVELS; level++) {
    const marker = `${folder}/${"../".repeat(level)}.git`;
    if (Deno.permissions.querySync({ name: "read", path: marker }).state !== "granted") break;
    if (await Deno.lstat(marker).catch(() => undefined)) return true;
  }
  return false;
}

/** The vault as the branch and its upstream have it. */
export async function committedCopies(vaultPath: string): Promise<Uint8Array[]> {
  const mayRun = Deno.permissions.querySync({ name: "run", command: "git" }).state === "granted";
  if (!mayRun || !await isInClone(vaultPath)) return [];
  const path = await followLinks(vaultPath);
  const copies: Uint8Array[] = [];
  for (const commit of ["HEAD", "@{upstream}"]) {
    const args = ["-C", dirname(path), "cat-file", "--filters", `${commit}:./${basename(path)}`];
    try {
      const git = new Deno.Command("git", { args, env: { TUCK_TOKEN: "" }, stderr: "null" });
      const { success, stdout } = await git.output();
      if (success) copies.push(stdout);
    } catch {
      // Without git there is no sync to spare a question.
    }
  }
  return copies;
}
