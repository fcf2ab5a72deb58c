import { isPosix } from "./system.ts";

/** Makes a vault 0600, and with `folderToo` its folder 0700, where they are open to others. */
export function keepPrivate(path: string, folderToo: boolean): void {
  if (!isPosix()) return;
  const folder = path.slice(0, path.lastIndexOf("/"));
  for (const target of folderToo ? [path, folder] : [path]) {
    try {
      const { mode } = Deno.statSync(target);
      if (mode! & 0o077) Deno.chmodSync(target, mode! & 0o700);
    } catch {
      // It is missing, or someone else's. Either way it holds only ciphertext.
    }
  }
}
