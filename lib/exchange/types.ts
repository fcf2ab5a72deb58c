import { TuckError } from "../base/mod.ts";
import type { DatedFields } from "../entries/mod.ts";

/** An export is ambiguous, broken, encrypted or of an unknown kind. The message says where. */
export class ImportError extends TuckError {
  /** Always `"ImportError"`. */
  override name = "ImportError";
}

/** An entry of an export, in tuck's terms. */
export interface ImportedEntry extends DatedFields {
  /** The name that it asks for, folders included. Several entries may ask for the same. */
  readonly name: string;
  /** Its earlier versions, oldest first. */
  readonly history?: readonly DatedFields[];
}

/** An export that has been read and checked, for {@linkcode importEntries}. */
export interface Import {
  /** What it was taken for, such as `CSV` or `KeePass XML`. */
  readonly format: string;
  /** The entries of any format but tuck's JSON. */
  readonly entries: readonly ImportedEntry[];
  /** The lines of the vault that a JSON export of tuck's stands for, without their line feeds. */
  readonly lines: readonly (string | Uint8Array)[];
  /** One sentence for each thing that was assumed or could not be carried. None holds a secret. */
  readonly warnings: readonly string[];
}
