// What each type of SSH key implements. The stanzas here lack their first two arguments, the key's
// type and tag, which key.ts adds and removes.

import type { Stanza } from "../age_file.ts";
import type { WireReader } from "./wire.ts";

/** The public half of an SSH key. */
export interface SshPublic {
  readonly type: string;
  /** The key in SSH's binary encoding. */
  readonly blob: Uint8Array<ArrayBuffer>;
  wrap(fileKey: Uint8Array): Promise<Stanza>;
}

/** An SSH key with its private half. */
export interface SshPair extends SshPublic {
  /** Rejects if the stanza is not for this key. */
  unwrap(stanza: Stanza): Promise<Uint8Array>;
}

/** Reads keys of one type. It throws a TuckError if a key is valid but unusable, else any error. */
export interface SshAlgorithm {
  /** From what follows the type in a public key. */
  readPublic(reader: WireReader): SshPublic;
  /** From what follows the type in OpenSSH's private key. */
  readPair(reader: WireReader): SshPair | Promise<SshPair>;
  /** From a key that the runtime read from PEM. */
  pairFromJwk(jwk: JsonWebKey): SshPair | Promise<SshPair>;
}
