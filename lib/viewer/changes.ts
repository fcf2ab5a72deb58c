import type { Entries, Entry, Fields, Version } from "../entries/mod.ts";

/** How to take back one change. */
export type Undo =
  | { kind: "added"; after: Entry }
  | { kind: "edited"; before: Version; after: Entry }
  | { kind: "removed"; before: Version };

/** A change that the person asked for. `seen` is the entry as the viewer showed it. */
export type Change =
  | { kind: "add"; name: string; fields: Fields }
  | {
    kind: "edit";
    seen: Entry;
    name: string;
    fields: Readonly<Record<string, string | null>>;
    /** The words before the name in the message, if not "Saved". */
    done?: string;
  }
  | { kind: "remove"; seen: Entry }
  | { kind: "undo"; undo: Undo };

/** The result of a change. */
export interface Outcome {
  readonly message: string;
  /** True if nothing was done, because another process got to the entry first. */
  readonly conflict?: boolean;
  /** The entry to put the cursor on. */
  readonly select?: string;
  readonly undo?: Undo;
}

/**
 * Makes a change to the latest entries, which may be newer than what the viewer showed. A conflict
 * is returned, not thrown, so that the host keeps those newer entries for the viewer to show.
 */
export function applyChange(entries: Entries, change: Change): Outcome {
  if (change.kind === "undo") return undoChange(entries, change.undo);
  if (change.kind === "add") {
    entries.add(change.name, change.fields);
    const after = entries.get(change.name)!;
    return { message: `Added ${after.name}`, select: after.name, undo: { kind: "added", after } };
  }

  const { name } = change.seen;
  if (!isSameEntry(entries, change.seen)) return conflict(name);
  if (change.kind === "remove") {
    const [before] = entries.history(entries.remove(name));
    return { message: `Removed ${name}`, undo: { kind: "removed", before } };
  }

  const versions = entries.history(name).length;
  entries.set(name, change.fields);
  if (change.name !== name) entries.rename(name, change.name);
  const after = entries.get(change.name)!;
  const history = entries.history(after.name);
  const before: Version | undefined = history[history.length - versions - 1];
  const undo = before && { kind: "edited" as const, before, after };
  return { message: `${change.done ?? "Saved"} ${after.name}`, select: after.name, undo };
}

function undoChange(entries: Entries, undo: Undo): Outcome {
  if (undo.kind === "removed") {
    // A removed entry's `~2` shifts as others of its name come and go, so it is found by content.
    const label = entries.removedNames().find((label) =>
      label.startsWith(undo.before.name) && isVersion(entries.history(label)[0], undo.before)
    );
    if (label === undefined) return conflict(undo.before.name);
    const name = entries.restore(label);
    return { message: `Brought back ${name}`, select: name };
  }

  const { name, fields } = undo.after;
  if (!sameFields(entries.get(name)?.fields, fields)) return conflict(name);
  if (undo.kind === "added") {
    entries.remove(name);
    return { message: `Took back the new entry ${name}` };
  }
  // Each undo adds a version too, so the one to go back to is looked up, not counted.
  const index = entries.history(name).findIndex((version) => isVersion(version, undo.before));
  if (index < 0) return conflict(name);
  const restored = entries.restore(name, index + 1);
  return { message: `Took back the change to ${restored}`, select: restored };
}

/**
 * Whether the name still refers to the entry that the viewer showed. When entries share a name,
 * another process's change can pass `name~2` on to a different one.
 */
function isSameEntry(entries: Entries, seen: Entry): boolean {
  const now = entries.get(seen.name);
  if (!now) return false;
  const versions = [now, ...entries.history(seen.name)];
  return versions.some((version) => sameFields(version.fields, seen.fields));
}

function isVersion(version: Version | undefined, wanted: Version): boolean {
  return version?.name === wanted.name && sameFields(version.fields, wanted.fields);
}

/** Whether two entries hold the same values. */
export function sameFields(a: Fields | undefined, b: Fields): boolean {
  return a !== undefined && Object.keys(a).length === Object.keys(b).length &&
    Object.entries(a).every(([field, value]) => b[field] === value);
}

function conflict(name: string): Outcome {
  return { message: `${name} was changed elsewhere, so nothing was done`, conflict: true };
}
