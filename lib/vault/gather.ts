// Gathers the facts that `trust` decides from, and puts its questions to the person.

import { parsePublicKey, type PublicKey } from "../age/mod.ts";
import { DamagedVaultError, LimitError, TuckError } from "../base/mod.ts";
import {
  type Copy,
  type Decision,
  type Facts,
  isProven,
  NOTHING_KNOWN,
  type Question,
} from "../trust/mod.ts";
import { Clone } from "./clone.ts";
import type { Keyring } from "./keyring.ts";
import type { Person } from "./person.ts";
import { Records } from "./records/records.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";

/** A copy, with the file that it describes. */
export interface FileCopy extends Copy {
  readonly file: OpenedFile;
}

/** One caller's view of one vault's surroundings: their keys, this machine's records, the clone. */
export class Gatherer {
  /** The person's answers count for this run only, until a save records them. */
  readonly #answers = new Map<string, number>();

  private constructor(
    /** A change of keys may bring another. */
    public keyring: Keyring,
    readonly records: Records,
    readonly clone: Clone | undefined,
    readonly person: Person | undefined,
  ) {}

  static async of(
    path: string,
    keyring: Keyring,
    { person, stateFolder }: { readonly person?: Person; readonly stateFolder?: string },
  ): Promise<Gatherer> {
    const clone = await Clone.around(path);
    return new Gatherer(keyring, await Records.of(path, stateFolder, clone), clone, person);
  }

  /** The facts, where `opened` is the file on disk. */
  async facts(opened: OpenedFile | undefined): Promise<Facts> {
    const { keyring, records, clone } = this;
    await records.read(opened?.entries.access);
    const listed = await keyring.listed();
    const otherRecords = await records.othersAtFirstUse();
    const { listPath = "" } = keyring;
    const listedByRemote = clone && listPath
      ? await clone.listedByRemote(listPath, listed.map(({ text }) => text))
      : [];
    const needsFirstList = otherRecords && listedByRemote.length > 0;
    const facts: Facts = {
      // A vault that is made anew outside a clone has nothing to do with one that was here before.
      known: opened || clone ? records.known : NOTHING_KNOWN,
      caller: {
        ownKeys: await keyring.ownKeys(),
        listed,
        listedByRemote,
        listedAtClone: needsFirstList ? await clone!.listedAtClone(listPath) : undefined,
        isLibrary: this.person === undefined,
      },
      otherRecords,
      recordPaths: records.paths,
      answers: this.#answers,
    };
    if (!opened) return facts;

    const disk = await this.copyOf(opened, false);
    // The usual save runs no git: where a proven file came from matters only at first use.
    const isFirstUseOfKeys = facts.otherRecords && disk.header.kind === "keys";
    if (!clone || isProven(facts, disk) && !isFirstUseOfKeys) return { ...facts, disk };
    const isInGit = await clone.mayHave(opened.sealed.bytes);
    const hasNoRecord = facts.known.logs.length === 0 && !records.ofClone;
    const beforePulls = isInGit && (isFirstUseOfKeys || hasNoRecord)
      ? await this.#vaultBeforePulls(clone, opened)
      : undefined;
    return { ...facts, disk: { ...disk, isInGit }, beforePulls };
  }

  /** Describes an opened file for `trust`. */
  async copyOf(file: OpenedFile, isInGit: boolean): Promise<FileCopy> {
    const { sealed, entries } = file;
    const [digest, log] = [await sealed.digest(), entries.access];
    const copy = { label: sealed.label, digest, entries, log, isInGit, file };
    if (sealed.to.kind === "passphrase") {
      return { ...copy, header: { ...sealed.to, passphrase: file.passphrase! } };
    }
    // Trying a key on each stanza takes time, and tells nothing new about a member.
    const areMembers = (await this.keyring.ownKeys()).every(({ text }) => log?.hasMember(text!));
    const ownKeys = log && areMembers ? [] : await this.keyring.ownKeys(sealed.header);
    const { written } = this.records.known;
    const texts = written?.digest === digest ? written.keys : [];
    const writtenTo = await Promise.all(texts.map(publicKeyOf));
    return { ...copy, header: { ...sealed.to, ownKeys, writtenTo } };
  }

  /** A file from git, if it is whole and opens without a question. */
  async openQuietly(bytes: Uint8Array | undefined, label: string): Promise<FileCopy | undefined> {
    try {
      const opened = bytes && await this.keyring.tryOpen(await SealedFile.from(bytes, label));
      return opened && await this.copyOf(opened, true);
    } catch (error) {
      if (!isUnreadable(error)) throw error;
    }
  }

  /** Makes a decision, again after each answer of the person, until it goes on or refuses. */
  async settle<Result>(decide: () => Decision<Result>, mayAsk = true): Promise<Result> {
    for (;;) {
      const decision = decide();
      if (decision.kind === "go") return decision;
      if (decision.kind === "ask" && await this.#ask(decision, mayAsk)) continue;
      const { error, waiting } = decision.kind === "ask" ? decision.refusal : decision;
      if (waiting) await this.records.setWaiting(waiting);
      throw error;
    }
  }

  /** Gets the answer to a question, and says whether there is one. */
  async #ask({ id, notes, prompt, options, assumed }: Question, mayAsk: boolean): Promise<boolean> {
    const { person } = this;
    const isAsked = mayAsk && person && await person.interactive();
    if (!isAsked && assumed === undefined) return false;
    for (const note of notes) person?.note(note);
    if (isAsked && !options && !await person.confirm(prompt)) return false;
    this.#answers.set(id, !isAsked ? assumed! : options ? await person.choose(prompt, options) : 0);
    return true;
  }

  /** The last vault that this clone committed itself, or else its first, unless that is `disk`. */
  async #vaultBeforePulls(clone: Clone, disk: OpenedFile): Promise<Facts["beforePulls"]> {
    const past = await clone.pastOf();
    const { blob } = past.find(({ isFetched }) => !isFetched) ?? past.at(-1) ?? {};
    const bytes = blob === await clone.blobOf(disk.sealed.bytes)
      ? undefined
      : await clone.read(blob);
    const sealed = bytes && await SealedFile.from(bytes, "").catch(() => undefined);
    return sealed?.to.kind === "passphrase" ? "passphrase" : await this.openQuietly(bytes, "");
  }
}

/** Whether an error says that a file is no vault that tuck can read. */
export function isUnreadable(error: unknown): error is DamagedVaultError | LimitError {
  return error instanceof DamagedVaultError || error instanceof LimitError;
}

/**
 * A logged key. One that this tuck cannot use is still a member, whom a save must not leave out.
 */
export async function publicKeyOf(text: string): Promise<PublicKey> {
  return await parsePublicKey(text).catch(() => undefined) ?? {
    text,
    recipient() {
      throw new TuckError(`this tuck cannot encrypt to the member ${text}`, {
        hint: "update tuck, or remove the member with `tuck keys rm`",
      });
    },
  };
}
