// What this machine knows of one vault, apart from the vault: like ssh's known hosts. It outlasts a
// restored backup and a forged copy, and holds nothing secret.

import { isObject, TuckError } from "../base/mod.ts";
import { AccessLog } from "../entries/mod.ts";
import { digestOf } from "./digest.ts";
import { lock, realPlace, replaceFile } from "./safe_save.ts";

/** The content of a record. A log in it has digests where the vault's has secrets. */
interface Facts {
  accepted: string[];
  /** Digests of the secrets that the remote has shown. */
  shown: string[];
  /** The logs seen at this path. They are kept apart unless they share a secret. */
  logs: AccessLog[];
  /** Whom the last save without a log went to, which its header cannot say. */
  written?: { digest: string; keys: string[] };
}

/** The record of one vault. Without a place on disk it lasts as long as the open vault. */
export class MachineRecord {
  /** Its file, if it has one. */
  readonly path?: string;
  #facts: Facts = { accepted: [], shown: [], logs: [] };
  #isNew = false;

  private constructor(path?: string) {
    this.path = path;
  }

  /** The record of the vault at `vaultPath`, kept in `folder`. */
  static async of(vaultPath: string, folder: string | undefined): Promise<MachineRecord> {
    if (folder === undefined) return new MachineRecord();
    const name = (await digestOf(await realPlace(vaultPath))).slice(0, 32);
    const record = new MachineRecord(`${folder}/${name}.json`);
    await record.#read();
    return record;
  }

  /** Whether this machine has seen the vault with members. */
  get hasMembers(): boolean {
    return this.#facts.logs.some((log) => log.members.length > 0);
  }

  /** Whether the remote has shown a secret. */
  get hasShown(): boolean {
    return this.#facts.shown.length > 0;
  }

  accepts(key: string): boolean {
    return this.#facts.accepted.includes(key);
  }

  /** Whether a log has a secret that the remote has shown. */
  async recognises(log: AccessLog | undefined): Promise<boolean> {
    return log !== undefined &&
      new AccessLog(this.#facts.shown, []).sharesSecret(await hidden(log));
  }

  /** `log` with all that this machine has seen of it since, and the logs that are not it. */
  async recall(log: AccessLog | undefined): Promise<{ log?: AccessLog; others: AccessLog[] }> {
    const ours = log && await hidden(log);
    const others: AccessLog[] = [];
    for (const seen of this.#facts.logs) {
      if (seen.sharesSecret(ours)) log = log!.merge(new AccessLog([], seen.events));
      else others.push(seen);
    }
    return { log, others };
  }

  /** The keys that this machine encrypted a file to, if it wrote that very file. */
  async keysOf(file: Uint8Array): Promise<string[]> {
    const { written } = this.#facts;
    return written && written.digest === await digestOf(file) ? written.keys : [];
  }

  /** Accepts keys, and says whether that is on disk. */
  accept(keys: readonly string[]): Promise<boolean> {
    return this.#change((facts) => facts.accepted = [...new Set([...facts.accepted, ...keys])]);
  }

  /** Accepts keys, or fails where the next run would not know of it. */
  async acceptForGood(keys: readonly string[]): Promise<void> {
    if (await this.accept(keys)) return;
    throw new TuckError(`cannot write this machine's record${this.path ? `, ${this.path}` : ""}`, {
      hint: "set XDG_STATE_HOME to a folder of yours, or list the key in --recipients-file FILE",
    });
  }

  /** Takes keys on trust if this is the first use, and says whether it did. */
  async trustFirst(keys: readonly string[]): Promise<boolean> {
    if (!this.#isNew) return false;
    const before = this.#facts.accepted;
    if (await this.accept(keys)) return true;
    // Every use would be the first.
    this.#facts.accepted = before;
    return false;
  }

  /** Takes in a log. A key that it has retired needs accepting again, should it come back. */
  async see(log: AccessLog, accepted: readonly string[] = []): Promise<void> {
    const [ours, { retired }] = [await hidden(log), log];
    await this.#change((facts) => {
      const same = facts.logs.filter((seen) => seen.sharesSecret(ours));
      const merged = [...same, ours].reduce((all, seen) => all.merge(seen));
      facts.logs = [...facts.logs.filter((seen) => !same.includes(seen)), merged];
      facts.accepted = [...new Set([...facts.accepted, ...accepted])]
        .filter((key) => !retired.has(key));
      facts.written = undefined;
    });
  }

  /** Notes a save without a log. */
  async wrote(file: Uint8Array | undefined, keys: string[]): Promise<void> {
    const written = file && keys.length > 1 ? { digest: await digestOf(file), keys } : undefined;
    await this.#change((facts) => {
      facts.accepted = [...new Set([...facts.accepted, ...keys])];
      if (file) facts.written = written;
    });
  }

  /** Notes the log that the remote has now, or that it has none. */
  async sawOnRemote(log: AccessLog | undefined): Promise<void> {
    const shown = log ? [...(await hidden(log)).toJson().secrets] : [];
    await this.#change((facts) => facts.shown = shown);
  }

  /** Starts afresh, for another vault in the same place. */
  async forget(): Promise<void> {
    if (this.path === undefined) return;
    await Deno.remove(this.path).catch(() => {});
    await this.#read();
  }

  async #read(): Promise<void> {
    const text = await Deno.readTextFile(this.path!).catch((error: unknown) =>
      error instanceof Deno.errors.NotFound ? undefined : ""
    );
    this.#isNew = text === undefined;
    this.#facts = parse(text ?? "");
  }

  async #change(edit: (facts: Facts) => unknown): Promise<boolean> {
    const before = format(this.#facts);
    edit(this.#facts);
    if (this.path === undefined) return false;
    if (!this.#isNew && format(this.#facts) === before) return true;
    try {
      using _ = await lock(this.path);
      // Another tuck may have written since it was read.
      const text = await Deno.readTextFile(this.path).catch(() => undefined);
      if (text !== undefined && text !== before) edit(this.#facts = parse(text));
      await replaceFile(this.path, new TextEncoder().encode(format(this.#facts)));
      this.#isNew = false;
      return true;
    } catch {
      return false;
    }
  }
}

/** A log as a record keeps it. `covers` speaks of entries, which a restored backup may lack. */
async function hidden(log: AccessLog): Promise<AccessLog> {
  const events = log.events.map(({ covers: _, ...event }) => event);
  return new AccessLog(await Promise.all(log.toJson().secrets.map(digestOf)), events);
}

function format(facts: Facts): string {
  return `${JSON.stringify({ ...facts, logs: facts.logs.map((log) => log.toJson()) })}\n`;
}

/** A record that cannot be read accepts nobody, which is safer than trusting afresh. */
function parse(text: string): Facts {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // As if it were empty.
  }
  const { accepted, shown, logs, written } = isObject(json) ? json : {} as Record<string, unknown>;
  const listOf = (value: unknown): unknown[] => Array.isArray(value) ? value : [];
  const texts = (value: unknown): string[] => listOf(value).filter((t) => typeof t === "string");
  return {
    accepted: texts(accepted),
    shown: texts(shown),
    logs: listOf(logs).flatMap((log) => AccessLog.fromJson(log) ?? []),
    written: isObject(written)
      ? { digest: String(written.digest), keys: texts(written.keys) }
      : undefined,
  };
}
