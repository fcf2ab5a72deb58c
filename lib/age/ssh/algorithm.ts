// What each type of SSH key does for age. A stanza's own arguments follow its type and the key's tag.

import type { Stanza } from "../age_file.ts";
import type { WireReader } from "./wire.ts";

/** The public half of an SSH key. */
export interface SshPublic {
  readonly type: string;
  /** As SSH encodes it. */
  readonly blob: Uint8Array<ArrayBuffer>;
  wrap(fileKey: Uint8Array): Promise<Stanza>;
}

/** Both halves. */
export interface SshPair extends SshPublic {
  /** Rejects if the stanza is not for this key. */
  unwrap(stanza: Stanza): Promise<Uint8Array>;
}

/** Reads keys of one type. A TuckError refuses a sound key, and any other error a malformed one. */
export interface SshAlgorithm {
  /** From what follows the type in a public key. */
  readPublic(reader: WireReader): SshPublic;
  /** From what follows the type in OpenSSH's private key. */
  readPair(reader: WireReader): SshPair | Promise<SshPair>;
  pairOf(jwk: JsonWebKey): SshPair | Promise<SshPair>;
}
