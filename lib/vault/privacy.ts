import { isPosix } from "./system.ts";

/**
 * Makes a vault 0600, and with `folderToo` its folder 0700, where they are open to others.
 *
 * @param open The bits of a mode that count as open.
 */
export function keepPrivate(path: string, folderToo: boolean, open = 0o077): void {
  if (!isPosix()) return;
  const folder = path.slice(0, path.lastIndexOf("/"));
  for (const target of folderToo ? [path, folder] : [path]) {
    try {
      const { mode } = Deno.statSync(target);
      if (mode! & open) Deno.chmodSync(target, mode! & 0o700);
      // A vault that is shared with a group needs its folder as it is.
      else if (mode! & 0o070) return;
    } catch {
      // It is missing, or someone else's. Either way it holds only ciphertext.
    }
  }
}
