// Two copies of one secret look the same on the clipboard, so a file says whose is the latest. It
// holds the clipboard's name and a random number. Without it the earlier timer clears, which is safe.

import { variable, xdgFolder } from "../base/mod.ts";
import { isGranted } from "../terminal/permissions.ts";
import { systemOf } from "./system.ts";

/** One process's word that it will clear a clipboard. */
export interface Claim {
  /** Whether another process has since claimed the same clipboard. */
  superseded(): boolean;
  release(): void;
}

/** Claims a clipboard, in a folder that only this user can write to. */
export function claim(
  clipboard: string,
  folder: string | undefined = xdgFolder("XDG_RUNTIME_DIR") ?? variable(systemOf().home),
): Claim | undefined {
  const path = `${folder}/.tuck-clipboard`;
  const own = `${clipboard}\n${crypto.randomUUID()}\n`;
  if (!folder || !isGranted({ name: "write", path: folder })) return undefined;
  const written = attempt(() => {
    Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
    Deno.writeTextFileSync(path, own, { mode: 0o600 });
    return true;
  });
  if (!written) return undefined;
  const latest = (): string => attempt(() => Deno.readTextFileSync(path)) ?? "";
  return {
    superseded() {
      const text = latest();
      return text !== own && text.startsWith(`${clipboard}\n`);
    },
    release() {
      if (latest() === own) attempt(() => Deno.removeSync(path));
    },
  };
}

function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
