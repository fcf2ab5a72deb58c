import {
  decryptInto,
  type Header,
  type Identity,
  readHeader,
  unwrapFileKey,
  workFactorOf,
} from "../age/mod.ts";
import {
  DamagedVaultError,
  fileError,
  MAX_FILE_BYTES,
  readFile,
  streamOf,
  TuckError,
} from "../base/mod.ts";
import { EntryTable, LineList } from "../entries/mod.ts";
import { sidesOf } from "./conflict_markers.ts";
import { digestOf } from "./disk/digest.ts";
import type { Snapshot, UnlockRef } from "./types.ts";

const KEEPASS_SIGNATURE = "03d9a29a";
const RETURN = 0x0d;
const BYTE_ORDER_MARK = /^(efbbbf|fffe|feff)/;

/** An age file with what is in it. */
export interface OpenedFile {
  readonly sealed: SealedFile;
  readonly entries: EntryTable;
  readonly fileKey: Uint8Array;
  /** The passphrase that it is encrypted to, where that is known. */
  readonly passphrase?: string;
  /** Why what it holds should not be relied on, if this machine's record says so. */
  readonly warning?: string;
  /** The unlock that opened it, if one did. */
  readonly unlock?: UnlockRef;
}

/** An opened file, less its keys. */
export function snapshotOf({ entries, sealed, warning, unlock }: OpenedFile): Snapshot {
  return { entries, bytes: sealed.bytes, warning, unlock };
}

/** What a header says that its file is encrypted to. It does not say whose each stanza is. */
export type SealedTo =
  | { readonly kind: "passphrase"; readonly workFactor: number }
  | { readonly kind: "keys"; readonly stanzaTypes: readonly string[] };

/** An age file whose header has been read, so it is known what to ask the person for. */
export class SealedFile {
  readonly to: SealedTo;
  #digest?: Promise<string>;

  private constructor(
    /** What errors call the file. */
    readonly label: string,
    readonly bytes: Uint8Array,
    readonly header: Header,
  ) {
    const workFactor = workFactorOf(header.stanzas);
    // Some age programs add a random stanza that belongs to nobody.
    const stanzaTypes = header.stanzas.map(({ args }) => args[0])
      .filter((type) => !type.endsWith("-grease"));
    this.to = workFactor === undefined
      ? { kind: "keys", stanzaTypes }
      : { kind: "passphrase", workFactor };
  }

  static async from(bytes: Uint8Array, label: string): Promise<SealedFile> {
    if (BYTE_ORDER_MARK.test(bytes.subarray(0, 3).toHex())) {
      throw new DamagedVaultError(`${label} is not an age file: it begins with a byte-order mark`, {
        hint: "if an editor or PowerShell saved it, save it again as UTF-8 without one",
      });
    }
    if (bytes.subarray(0, 4).toHex() === KEEPASS_SIGNATURE) {
      throw new DamagedVaultError(`${label} is not an age file but a KeePass database`, {
        hint: "`tuck import FILE`, without --vault, copies its entries into your vault",
      });
    }
    if (sidesOf(bytes)) {
      throw new DamagedVaultError(`${label} is damaged: git left two versions in it`, {
        hint:
          "move it aside, abort any merge or rebase that `git status` shows, run `tuck sync`, " +
          "and then `tuck merge` the file that you moved",
      });
    }
    try {
      if (bytes.length === 0) throw new DamagedVaultError("is empty");
      return new SealedFile(label, bytes, await readHeader(streamOf(bytes)));
    } catch (error) {
      throw naming(label, error);
    }
  }

  /** Nothing if there is no file at `path`. */
  static async read(path: string): Promise<SealedFile | undefined> {
    try {
      return await SealedFile.from(await readFile(path, MAX_FILE_BYTES), path);
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return undefined;
      if (error instanceof Deno.errors.IsADirectory || error instanceof Deno.errors.NotADirectory) {
        throw new TuckError((fileError(`cannot read ${path}`, error) as Error).message, {
          hint:
            "check the path, which must name a file; if `git pull` has put something in its way, " +
            "move that aside and run `tuck sync`",
        });
      }
      throw error instanceof TuckError ? error : fileError(`cannot read ${path}`, error);
    }
  }

  /** The SHA-256 of the file. */
  digest(): Promise<string> {
    return this.#digest ??= digestOf(this.bytes);
  }

  /** The same file, under another label. */
  named(label: string): SealedFile {
    const same = new SealedFile(label, this.bytes, this.header);
    same.#digest = this.digest();
    return same;
  }

  /** Nothing if none of the identities opens it. */
  async open(identities: readonly (string | Identity)[]): Promise<OpenedFile | undefined> {
    const fileKey = await unwrapFileKey(this.header.bytes, identities)
      .catch((error: unknown) => Promise.reject(naming(this.label, error)));
    return fileKey && await this.openWithFileKey(fileKey);
  }

  /** Opens the file with its own key. Another file's key makes it look damaged. */
  async openWithFileKey(fileKey: Uint8Array): Promise<OpenedFile> {
    const lines = await decryptInto(streamOf(this.bytes), fileKey, LineList.read)
      .catch((error: unknown) => Promise.reject(naming(this.label, error)));
    return { sealed: this, entries: new EntryTable(lines), fileKey };
  }
}

/** An armored file without the carriage returns that a checkout may have added; any other as it is. */
export function withPlainLineEnds(bytes: Uint8Array): Uint8Array {
  const isArmored = bytes[0] === "-".charCodeAt(0);
  return isArmored && bytes.includes(RETURN) ? bytes.filter((byte) => byte !== RETURN) : bytes;
}

function naming(label: string, error: unknown): unknown {
  if (!(error instanceof DamagedVaultError)) return error;
  return new DamagedVaultError(`${label} ${error.message}`, {
    hint: error.message === "is not an age file"
      ? "check the path; if this is another manager's export, `tuck import FILE` takes it in; if it is your vault, move it aside and run `tuck sync`"
      : "tuck left it as it is; put back a copy from a backup, or move it aside and run `tuck sync`",
  });
}
