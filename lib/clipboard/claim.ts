// If two tucks copy the same secret, the clipboard cannot show whose copy it holds, and the first
// one's timer would clear the second one's copy early. So each writes a claim to a file: the
// clipboard's name and a random id. If the file cannot be written, the early clear is the safe
// result.

import { variable, xdgFolder } from "../base/mod.ts";
import { isGranted } from "../terminal/permissions.ts";
import { systemOf } from "./system.ts";

/** Records that this process made the latest copy to a clipboard, and will clear it. */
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
  const written = ignoringErrors(() => {
    Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
    Deno.writeTextFileSync(path, own, { mode: 0o600 });
    return true;
  });
  if (!written) return undefined;
  const latest = (): string => ignoringErrors(() => Deno.readTextFileSync(path)) ?? "";
  return {
    superseded() {
      const text = latest();
      return text !== own && text.startsWith(`${clipboard}\n`);
    },
    release() {
      if (latest() === own) ignoringErrors(() => Deno.removeSync(path));
    },
  };
}

function ignoringErrors<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
