// Lets one tuck ask at a time. A turn is a lock on an empty file, so it ends with its process.

import { variable, xdgFolder } from "../base/mod.ts";
import { abortable } from "../terminal/abortable.ts";

/** The lock is polled, because a wait for it in the system could not be aborted. */
const POLL_MS = 20;

/** The right to ask, until it is disposed of. */
export interface Turn extends Disposable {
  /** Whether another tuck had it first. */
  readonly waited: boolean;
}

/**
 * Waits until no other tuck of this user has the turn called `name`. If there is nowhere to keep
 * the lock, every turn is free: asking out of turn is better than not asking.
 */
export async function waitForTurn(name: string, signal?: AbortSignal): Promise<Turn> {
  for (let waited = false;; waited = true) {
    signal?.throwIfAborted();
    let unlock: (() => void) | undefined;
    try {
      unlock = tryLock(lockPath(name));
    } catch {
      unlock = () => {};
    }
    if (unlock) return { waited, [Symbol.dispose]: unlock };
    await abortable(new Promise((resume) => setTimeout(resume, POLL_MS)), signal);
  }
}

/** A path in one of the user's own folders, where no other user can hold the lock. */
function lockPath(name: string): string {
  const home = variable("HOME") ?? variable("LOCALAPPDATA");
  const parent = xdgFolder("XDG_RUNTIME_DIR") ?? xdgFolder("XDG_CACHE_HOME") ??
    (home && `${home}/.cache`);
  if (!parent) throw new Deno.errors.NotFound("the user has no folder");
  Deno.mkdirSync(`${parent}/tuck-turns`, { recursive: true, mode: 0o700 });
  return `${parent}/tuck-turns/${name}`;
}

/** Takes the lock if it is free, and returns the function that frees it again. */
function tryLock(path: string): (() => void) | undefined {
  using stack = new DisposableStack();
  const file = stack.use(Deno.openSync(path, { write: true, create: true, mode: 0o600 }));
  // The last holder removes the file, and may have done so since we opened it.
  if (!file.tryLockSync(true) || file.statSync().nlink === 0) return undefined;
  stack.defer(() => {
    try {
      Deno.removeSync(path);
    } catch {
      // A file that stays behind locks nothing.
    }
  });
  const held = stack.move();
  return () => held.dispose();
}
