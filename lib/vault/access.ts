import { NotFoundError, TuckError } from "../base/mod.ts";
import type { Caller } from "./person.ts";

/** One caller's way into one vault. Disposal frees scrypt's memory, and it still works afterwards. */
export class Access implements Disposable {
  readonly path: string;
  readonly caller: Caller;
  /**
   * All that lasts from one call to the next. `keyringOf` makes it at the first need, so that an
   * unlocked read loads no age; to the folders above it is opaque.
   */
  keyring?: Disposable;

  constructor(path: string, caller: Caller) {
    this.path = path;
    this.caller = caller;
  }

  [Symbol.dispose](): void {
    this.keyring?.[Symbol.dispose]();
  }
}

/** The error for a missing vault. It counts as a missing entry if the caller is after one. */
export function noVault(path: string, entry?: string): TuckError {
  return new (entry === undefined ? TuckError : NotFoundError)(`there is no vault at ${path}`, {
    hint:
      "check --vault and TUCK_VAULT; `tuck add NAME` creates a vault, and `tuck sync` fetches one",
  });
}
