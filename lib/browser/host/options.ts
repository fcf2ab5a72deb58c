import type { TuckError } from "../../base/mod.ts";
import type { Caller } from "../../vault/mod.ts";
import type { Pairings } from "../pairings.ts";

/** What a host works with. */
export interface HostOptions {
  /** The browser that started it, such as `firefox`. */
  readonly browser: string;
  /** The vault's absolute path. */
  readonly vault: string;
  readonly pairings: Pairings;
  /** The keys and unlocks with which it opens the vault. The host asks in dialogs of its own. */
  readonly caller: Caller;
  /** Turns any error into one whose message holds no secret. */
  explain(error: unknown): TuckError;
}
