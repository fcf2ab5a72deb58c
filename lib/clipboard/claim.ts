// If two tucks copy the same secret, the clipboard cannot show whose copy it holds, and the first
// one's timer would clear the second one's copy early. So each writes a claim to a file: the
// clipboard's name and a random id. If the file cannot be written, the early clear is the safe
// result.

import { isGranted, variable, xdgFolder } from "../base/mod.ts";
import { systemOf } from "./system.ts";

const FILE = ".tuck-clipboard";

/** Records that this process made the latest copy to a clipboard, and will clear it. */
export interface Claim {
  /** Names the claim to the process that takes the copy over. */
  readonly id: string;
  /** Whether another process has since claimed the same clipboard. */
  superseded(): boolean;
  release(): void;
}

/** Claims a clipboard, in a folder that only this user can write to. */
export function claim(clipboard: string, folder = defaultFolder()): Claim | undefined {
  if (!folder || !isGranted({ name: "write", path: folder })) return undefined;
  const id = crypto.randomUUID();
  return ignoringErrors(() => {
    Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
    Deno.writeTextFileSync(`${folder}/${FILE}`, `${clipboard}\n${id}\n`, { mode: 0o600 });
    return existingClaim(clipboard, id, folder);
  });
}

/** A claim that was made earlier, perhaps by the process that handed the copy over. */
export function existingClaim(clipboard: string, id: string, folder = defaultFolder()): Claim {
  const path = `${folder}/${FILE}`;
  const own = `${clipboard}\n${id}\n`;
  const latest = (): string => ignoringErrors(() => Deno.readTextFileSync(path)) ?? "";
  return {
    id,
    superseded() {
      const text = latest();
      return text !== own && text.startsWith(`${clipboard}\n`);
    },
    release() {
      if (latest() === own) ignoringErrors(() => Deno.removeSync(path));
    },
  };
}

function defaultFolder(): string | undefined {
  return xdgFolder("XDG_RUNTIME_DIR") ?? variable(systemOf().home);
}

function ignoringErrors<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
