import type { TuckError } from "../../base/mod.ts";
import type { Person } from "../../vault/mod.ts";
import type { VaultOpener } from "../../vault/opener.ts";
import type { Pairings } from "../pairings.ts";

/** What a host works with. */
export interface HostOptions {
  /** The browser that started it, such as `firefox`. */
  readonly browser: string;
  /** The vault's absolute path. */
  readonly vault: string;
  readonly pairings: Pairings;
  /** Makes an opener that knows no passphrase yet. The host forgets a vault by dropping it. */
  newOpener(person: Person): VaultOpener;
  /** Turns any error into one whose message holds no secret. */
  explain(error: unknown): TuckError;
}
