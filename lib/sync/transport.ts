import type { Remote, Stance } from "../vault/mod.ts";

/** What carries a vault to and from a remote. */
export interface Transport {
  /** Waits until no other sync of this clone is under way. */
  hold(): Promise<Disposable>;
  fetch(): Promise<Remote>;
  /** After a failed push: the remote, if another machine has pushed since the fetch. */
  fetchIfMoved(): Promise<Remote | undefined>;
  /** Makes `bytes` the vault that follows what was fetched, and says whether that needs a push. */
  commit(bytes: Uint8Array | undefined, stance: Stance): Promise<boolean>;
  push(): Promise<void>;
}
