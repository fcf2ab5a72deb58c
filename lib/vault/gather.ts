// Gathers the facts that `trust` decides from, and puts its questions to the person.

import { DamagedVaultError, LimitError, TuckError } from "../base/mod.ts";
import {
  baselineOf,
  type CallerFacts,
  type Copy,
  type Facts,
  type Memory,
  NOTHING_KNOWN,
  type Question,
  type Stop,
  TRUST_FLAG,
  warningOnRead,
} from "../trust/mod.ts";
import { type Keyring, publicKeyOf } from "./keyring.ts";
import type { Person } from "./person.ts";
import type { Place } from "./place.ts";
import type { OpenedFile, SealedFile } from "./sealed_file.ts";

/** A read asks nothing, so it leaves out the caller's keys, which may be protected. */
const READER: CallerFacts = { ownKeys: [], listed: [], isListInClone: false, isLibrary: false };

/** A copy, with the file that it describes. */
export interface FileCopy extends Copy {
  readonly file: OpenedFile;
}

/** One caller's view of one vault's surroundings: their keys, this machine's records, the clone. */
export class Gatherer {
  /** The person's answers count for this run only, until a save records them. */
  readonly #answers = new Map<string, number>();
  /** How many of the records' warnings the person has been told. */
  #warningsTold = 0;

  constructor(
    readonly place: Place,
    /** A change of keys may bring another. */
    public keyring: Keyring,
    readonly person: Person | undefined,
  ) {}

  /** What this machine remembers now, where `opened` is the file on disk. */
  async memory(opened: OpenedFile | undefined): Promise<Memory> {
    await this.place.findClone();
    return await this.place.records.read(opened?.entries.access);
  }

  /** The facts, where `opened` is the file on disk. */
  async facts(opened: OpenedFile | undefined): Promise<Facts> {
    const { keyring, place } = this;
    const memory = await this.memory(opened);
    const facts: Facts = {
      ...memory,
      // A vault that is made anew outside a clone has nothing to do with one that was here before.
      known: opened || place.clone ? memory.known : NOTHING_KNOWN,
      caller: {
        listed: await keyring.listed(),
        ownKeys: await keyring.ownKeys(),
        isListInClone: keyring.listPath !== undefined && await place.isInClone(keyring.listPath),
        isLibrary: this.person === undefined,
      },
      firstUseOf: await place.records.firstUse(),
      answers: this.#answers,
    };
    if (!opened) return facts;
    if (place.clone && !memory.baseline) await this.inspect(opened, memory);
    return { ...facts, disk: await this.copyOf(opened, facts) };
  }

  /**
   * The file on disk, with a warning if a save would refuse it. The first file that passes in a
   * clone becomes its baseline.
   *
   * @param memory The records, if the caller has just read them.
   */
  async inspect(opened: OpenedFile, memory?: Memory): Promise<OpenedFile> {
    const { records } = this.place;
    memory ??= await this.memory(opened);
    const disk = await asCopy(opened);
    const warning = warningOnRead({ ...memory, disk, caller: READER, answers: new Map() });
    if (warning) await this.keepEvidence(memory);
    else if (!memory.baseline) await records.noteFirst(baselineOf(disk));
    return { ...opened, warning };
  }

  /** Once a vanished vault has spoken against a file, it still does if the remote puts it back. */
  async keepEvidence({ baseline, vanished }: Memory): Promise<void> {
    if (baseline || vanished.length === 0) return;
    await this.place.records.noteFirst({
      secrets: vanished.flatMap(({ secrets }) => secrets),
      hasPassphrase: vanished.some(({ hasPassphrase }) => hasPassphrase),
      keys: [],
    });
  }

  /** Describes an opened file for `trust`. */
  async copyOf(file: OpenedFile, { known: { written }, caller }: Facts): Promise<FileCopy> {
    const copy = await asCopy(file);
    const { header, log, digest } = copy;
    if (header.kind === "passphrase") return copy;
    // Trying a key on each stanza takes time, and tells nothing new about a member.
    const areMembers = log && caller.ownKeys.every(({ text }) => log.hasMember(text!));
    const ownKeys = areMembers ? [] : await this.keyring.ownKeys(file.sealed.header);
    const texts = written?.digest === digest ? written.keys : [];
    const writtenTo = await Promise.all(texts.map(publicKeyOf));
    return { ...copy, header: { ...header, ownKeys, writtenTo } };
  }

  /** A blob of the clone as a vault's file, if git has it and it is one. */
  async readBlob(blob: string, label: string): Promise<SealedFile | undefined> {
    return await this.place.clone?.read(blob, label).catch((error: unknown) => {
      if (!(error instanceof TuckError)) throw error;
      return undefined;
    });
  }

  /** Makes a decision, again after each answer of the person, until it goes on or refuses. */
  async settle<F extends Facts, Result extends { readonly kind: string } | undefined>(
    facts: F,
    decide: (facts: F) => Result | Stop,
    mayAsk = true,
  ): Promise<Exclude<Result, Stop>> {
    for (;;) {
      const decision = decide(facts);
      if (!isStop(decision)) return decision as Exclude<Result, Stop>;
      if (decision.kind === "ask" && await this.#ask(decision, mayAsk)) continue;
      const { error, waiting } = decision.kind === "ask" ? decision.refusal : decision;
      if (waiting) await this.place.records.setWaiting(waiting);
      await this.noteOffer(error, facts.disk);
      throw error;
    }
  }

  /** If an error offers `--trust-remote`, notes which file the person is being told of. */
  async noteOffer(error: unknown, file: { digest?: string } | undefined): Promise<void> {
    if (!(error instanceof TuckError && error.hint?.includes(TRUST_FLAG))) return;
    await this.place.records.note({ refused: file?.digest ? [file.digest] : [] });
    this.tell([]);
  }

  /** Tells the person these notes, and of each record that could not be written. */
  tell(notes: readonly string[]): void {
    const warnings = [...this.place.records.warnings].slice(this.#warningsTold);
    this.#warningsTold += warnings.length;
    for (const note of [...notes, ...warnings.map((one) => `warning: ${one}`)]) {
      this.person?.note(note);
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
}

/** Whether an error says that a file is no vault that tuck can read. */
export function isUnreadable(error: unknown): error is DamagedVaultError | LimitError {
  return error instanceof DamagedVaultError || error instanceof LimitError;
}

function isStop(decision: { readonly kind: string } | undefined): decision is Stop {
  return decision?.kind === "ask" || decision?.kind === "refuse";
}

/** A file as a copy, without what only the caller's keys and the records can tell of its header. */
async function asCopy(file: OpenedFile): Promise<FileCopy> {
  const { sealed, entries, passphrase } = file;
  const header = sealed.to.kind === "passphrase"
    ? { ...sealed.to, passphrase: passphrase! }
    : { ...sealed.to, ownKeys: [], writtenTo: [] };
  const [label, digest, log] = [sealed.label, await sealed.digest(), entries.access];
  return { label, digest, header, entries, log, file };
}
