// One writer at a time for each file. The lock is on the file's folder, so there is no lock file to
// go stale, and the system releases it when the process dies.

import { basename, dirname } from "node:path";
import { TuckError } from "../../base/mod.ts";
import { isPosix } from "../system.ts";

const POLL_MS = 15;
/** Longer than a queue of writers takes, yet a stopped process does not block the rest forever. */
const TIMEOUT_MS = 5 * 60_000;

/**
 * The locks that this process holds, each with the names of the files that it is held for. Writers
 * of different files share one, so that a change of one vault can wait for a change of its
 * neighbour.
 */
const held = new Map<string, { readonly handle: Deno.FsFile; readonly names: Set<string> }>();

/** Waits for the right to replace the file at `path`. */
export async function lockFolderOf(path: string, signal?: AbortSignal): Promise<Disposable> {
  const [folder, name] = [dirname(path), basename(path)];
  await Deno.mkdir(folder, { recursive: true, mode: 0o700 });
  using opened = new DisposableStack();
  // Windows cannot open a folder.
  const handle = opened.use(
    isPosix()
      ? await Deno.open(folder)
      : await Deno.open(`${path}.lock`, { write: true, create: true }),
  );
  const { dev, ino } = await handle.stat();
  const id = `${dev} ${ino ?? path}`;
  for (const deadline = Date.now() + TIMEOUT_MS;;) {
    if (!held.has(id) && handle.tryLockSync(true)) {
      held.set(id, { handle, names: new Set() });
      opened.move();
    }
    const lock = held.get(id);
    if (lock && !lock.names.has(name)) {
      lock.names.add(name);
      return { [Symbol.dispose]: () => release(id, name) };
    }
    signal?.throwIfAborted();
    if (Date.now() > deadline) {
      throw new TuckError(`another program keeps ${folder} locked`, {
        hint: "look for a tuck that was stopped with Ctrl-Z while it saved",
      });
    }
    await new Promise((resume) => setTimeout(resume, POLL_MS));
  }
}

function release(id: string, name: string): void {
  const { handle, names } = held.get(id)!;
  names.delete(name);
  if (names.size > 0) return;
  held.delete(id);
  handle.close();
}
