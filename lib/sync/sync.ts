import { TuckError, WrongKeyError } from "../base/mod.ts";
import type { MergeReport } from "../entries/mod.ts";
import type { Keyring } from "../vault/keyring.ts";
import { type OpenedFile, SealedFile } from "../vault/sealed_file.ts";
import type { Vault } from "../vault/types.ts";
import { fileOf } from "../vault/vault.ts";
import type { SaveOptions, VaultFile } from "../vault/vault_file.ts";
import { GitClone } from "./git_clone.ts";

const ATTEMPTS = 8;

/** What a sync did. */
export interface SyncReport extends MergeReport {
  /** Whether the remote got new commits. */
  readonly pushed: boolean;
}

/** Opens a remote copy that the vault's own passphrase or keys did not. */
type OpenOther = (
  sealed: SealedFile,
  refusal: WrongKeyError,
) => Promise<{ keyring: Keyring; opened: OpenedFile }>;

/**
 * Syncs a vault whose folder is a git clone: commits the vault alone, fetches, merges and pushes,
 * and starts over if another machine pushed first. It needs `--allow-run=git` and `--allow-env`.
 *
 * @throws {WrongKeyError} if the remote copy has another passphrase or other keys.
 */
export async function syncVault(vault: Vault): Promise<SyncReport> {
  const clone = await GitClone.around(vault.path);
  return await syncFile(fileOf(vault), clone, (_, refusal) => Promise.reject(refusal));
}

/** {@linkcode syncVault}, with a way to ask for the remote copy's passphrase. */
export async function syncFile(
  vault: VaultFile,
  clone: GitClone,
  openOther: OpenOther,
): Promise<SyncReport> {
  let total: MergeReport = { added: 0, changed: 0, removed: 0, conflicts: [] };
  let theirs = await clone.fetch();
  for (let attempt = 1;; attempt++) {
    if (!vault.opened && await clone.blobIn("HEAD")) {
      throw new TuckError(`${vault.path} is in git but missing from the folder`, {
        hint: "`git restore` brings it back",
      });
    }
    await clone.commitVault();
    const ours = await clone.head();
    const base = theirs && await clone.base(ours, theirs);
    if (theirs !== undefined && theirs !== base) {
      const [baseBlob, ourBlob, theirBlob] = await Promise.all(
        [base, ours, theirs].map((commit) => clone.blobIn(commit)),
      );
      if (theirBlob !== undefined && theirBlob !== baseBlob && theirBlob !== ourBlob) {
        const read = async (blob: string): Promise<SealedFile> =>
          SealedFile.from(await clone.read(blob), `the vault on ${clone.remote}`);
        // An ancestor that cannot be read only means that it cannot tell who changed the keys.
        const ancestor = baseBlob ? await read(baseBlob).catch(() => undefined) : undefined;
        const copies = {
          theirs: await read(theirBlob),
          ancestor,
          oursIsUnchanged: ourBlob === baseBlob,
        };
        total = sum(total, await takeIn(vault, copies, openOther));
      }
      await clone.join(ours, base, theirs);
    }
    if (await clone.head() === theirs) return { ...total, pushed: false };
    try {
      await clone.push();
      return { ...total, pushed: true };
    } catch (error) {
      const before = theirs;
      theirs = await clone.fetch();
      if (theirs === before || attempt === ATTEMPTS) throw error;
    }
  }
}

interface Copies {
  theirs: SealedFile;
  /** The vault in the last commit that both sides have. */
  ancestor?: SealedFile;
  oursIsUnchanged: boolean;
}

/** Merges the remote copy into the vault. Where one side changed the keys, its keys win. */
async function takeIn(
  vault: VaultFile,
  copies: Copies,
  openOther: OpenOther,
): Promise<MergeReport> {
  const { theirs, ancestor, oursIsUnchanged } = copies;
  const options: SaveOptions = {};
  let other: OpenedFile;
  let theirKeysWin: boolean;
  try {
    other = await vault.openCopy(theirs);
    // The same secret opens both, yet they may have added a recipient or raised the work factor.
    theirKeysWin = ancestor
      ? shapeOf(theirs) !== shapeOf(ancestor)
      : !isWeaker(theirs, vault.opened?.sealed);
  } catch (error) {
    if (!(error instanceof WrongKeyError)) throw error;
    const { keyring, opened } = await openOther(theirs, error);
    other = opened;
    theirKeysWin = !ancestor || await vault.openCopy(ancestor).then(() => true, () => false);
    if (theirKeysWin) options.keyring = keyring;
  }
  if (theirKeysWin) options.like = theirs;
  if (oursIsUnchanged) {
    // Their very file, where it lacks nothing of ours: a fresh encryption would be a new commit,
    // and two machines would answer each other's for ever.
    options.verbatim = (merged) => {
      const trial = other.entries.clone();
      trial.merge(merged);
      return trial.changed ? undefined : other;
    };
  }
  return await vault.update((entries) => entries.merge(other.entries), options);
}

function shapeOf({ workFactor, header }: SealedFile): string {
  return `${workFactor} ${header.stanzas.length}`;
}

/** Whether taking after `theirs` would lower the work factor or the number of recipients. */
function isWeaker(theirs: SealedFile, ours: SealedFile | undefined): boolean {
  const strength = (file: SealedFile): number => file.workFactor ?? file.header.stanzas.length;
  return ours !== undefined && strength(theirs) < strength(ours);
}

function sum(a: MergeReport, b: MergeReport): MergeReport {
  return {
    added: a.added + b.added,
    changed: a.changed + b.changed,
    removed: a.removed + b.removed,
    conflicts: [...a.conflicts, ...b.conflicts],
  };
}
