import { TuckError } from "../base/mod.ts";
import type { DatedFields } from "../entries/mod.ts";

/** An export is ambiguous, broken, encrypted or of an unknown kind. The message says where. */
export class ImportError extends TuckError {
  /** Always `"ImportError"`. */
  override name = "ImportError";
}

/** An entry of an export, in tuck's terms. */
export interface ImportedEntry extends DatedFields {
  /** The name that it gets if that is free, folders included. Several entries may have the same. */
  readonly name: string;
  /** Its earlier versions, oldest first. */
  readonly history?: readonly DatedFields[];
  /** Whether it was in the other manager's recycle bin. It then comes in as a removed entry. */
  readonly removed?: boolean;
}

/** An export that has been read and checked, for {@linkcode importEntries}. */
export interface Import {
  /** The format that was recognised, such as `CSV` or `KeePass XML`. */
  readonly format: string;
  /** The entries of any format but tuck's JSON. */
  readonly entries: readonly ImportedEntry[];
  /** For tuck's own JSON export: the lines of the exported vault, without their line feeds. */
  readonly lines: readonly (string | Uint8Array)[];
  /** One sentence for each thing that was assumed or could not be carried. None holds a secret. */
  readonly warnings: readonly string[];
  /** Of a CSV file, each column's heading and what came of it, such as `Pwd → password`. */
  readonly columns?: readonly string[];
  /**
   * What the option `columns` made of a column that the file's header calls a password, such as
   * `username` or `name`. That part of the entries may then be a secret.
   */
  readonly passwordReadAs?: readonly string[];
  /** Whether the export was encrypted, so that it leaves no plaintext behind. */
  readonly encrypted?: boolean;
}

/** Options of {@linkcode readImport}. */
export interface ReadImportOptions {
  /** What errors call the export, such as its file's name. */
  source?: string;
  /** What each column of a CSV file holds, such as `["name", "-", "password"]`. `-` skips one. */
  columns?: readonly string[];
  /** The password of an encrypted export. A function is called only if one is needed. */
  password?: string | (() => Promise<string>);
  /** The content of a KeePass database's key file. */
  keyFile?: Uint8Array;
  /** Called now and then with the number of entries read so far. */
  onProgress?: (done: number) => void;
}
