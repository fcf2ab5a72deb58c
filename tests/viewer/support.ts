import { EntryTable } from "../../lib/entries/entry_table.ts";
import type { Entries } from "../../lib/entries/types.ts";
import { Catalog } from "../../lib/viewer/catalog.ts";
import { applyChange } from "../../lib/viewer/changes.ts";
import { render } from "../../lib/viewer/render/mod.ts";
import { initialState, type ViewerEvent, type ViewerState } from "../../lib/viewer/state.ts";
import { update } from "../../lib/viewer/update/mod.ts";
import type { ViewerHost } from "../../lib/viewer/mod.ts";
import { TuckError } from "../../lib/base/errors.ts";
import { bytes, key } from "../terminal/support.ts";

export const LINES = "gmail hunter123\nbank pin:9051\ngmail second\nbare-secret\n銀行 パスワード\n";
/** RFC 6238's secret, whose code at 59 seconds ends in 287082. */
export const OTP = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";

export const tableOf = (lines: string) => new EntryTable(bytes(lines));

/** A vault and a clipboard in memory. */
export class MemoryHost implements ViewerHost {
  copied: string[] = [];
  /** If set, a save asks for it. */
  passphrase?: string;

  constructor(public entries: EntryTable) {}

  async update<T>(
    change: (entries: Entries) => T,
    ask: (text: string) => Promise<string[] | undefined>,
  ) {
    if (this.passphrase && !(await ask("Password: "))?.includes(this.passphrase)) {
      throw new TuckError("wrong passphrase");
    }
    const next = this.entries.clone();
    const result = change(next);
    this.entries = next;
    return result;
  }

  /** What another process has saved, and the viewer has yet to read. */
  savedElsewhere?: EntryTable;

  wasLocked() {
    return false;
  }

  hasChanged() {
    return this.savedElsewhere !== undefined;
  }

  reload() {
    [this.entries, this.savedElsewhere] = [this.savedElsewhere!, undefined];
    return Promise.resolve(true);
  }

  async reopen() {
    await this.reload();
  }

  copy(secret: string, _onUncleared: (error: TuckError) => void) {
    this.copied.push(secret);
    return Promise.resolve({ seconds: 45 });
  }
}

/** The pure viewer, with its saves and copies done on the spot and a clock that tests turn. */
export class Model {
  state: ViewerState;
  copied: string[] = [];

  constructor(readonly entries: EntryTable, { columns = 60, rows = 12, color = false } = {}) {
    const settings = { title: "tuck", color, hideAfter: 30_000, quitAfter: 300_000 };
    this.state = initialState(new Catalog(entries), settings, { columns, rows }, 0);
  }

  get rows() {
    return render(this.state).rows.map((row) => row.trimEnd());
  }

  get screen() {
    return this.rows.join("\n");
  }

  /** The label of the row with the cursor. */
  get selected() {
    return /^› (\S+)/m.exec(this.screen)?.[1];
  }

  /** Presses keys, named with spaces between. */
  press(keys: string): this {
    for (const name of keys.split(" ")) this.send({ kind: "key", key: key(name) });
    return this;
  }

  type(text: string): this {
    for (const character of text) this.send({ kind: "key", key: key(character) });
    return this;
  }

  send(event: ViewerEvent): this {
    const { task } = this.state = update(this.state, event);
    if (!task) return this;
    if (task.kind === "generate") return this.send({ kind: "generated", password: "generated" });
    if (task.kind !== "copy" && task.kind !== "save") return this;
    if (task.kind === "copy") {
      this.copied.push(task.secret);
      return this.send({ kind: "copied", what: task.what, seconds: 45 });
    }
    try {
      const outcome = applyChange(this.entries, task.change);
      return this.send({ kind: "saved", outcome, catalog: new Catalog(this.entries) });
    } catch (error) {
      if (error instanceof TuckError) return this.send({ kind: "failed", error });
      throw error;
    }
  }
}

/** The viewer on one record, named `work`. */
export function withRecord(fields: Record<string, string>, options = {}) {
  const entries = tableOf("");
  entries.add("work", fields);
  return new Model(entries, options);
}
