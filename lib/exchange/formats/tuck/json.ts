import { isObject, type JsonObject } from "../../../base/mod.ts";
import {
  decodeLine,
  difference,
  earlierStates,
  isFields,
  parseLine,
  type RawLine,
  withoutNumber,
} from "../../../entries/mod.ts";
import type { Collector } from "../../collector.ts";
import { JsonList } from "../../containers/json.ts";
import { datedFields, readDate } from "../../dates.ts";
import { JSON_VERSION } from "./version.ts";

const ENTRY_KEYS = ["name", "fields", "updated", "line"];

/** Reads what `exportJson` wrote, even if a person or a script has edited it since. */
export function read(file: JsonObject, collector: Collector): string {
  const { version, entries, otherLines = [] } = file;
  if (typeof version === "number" && version > JSON_VERSION) {
    throw collector.source.error("the export was written by a later tuck", "update tuck");
  }
  if (version !== JSON_VERSION || !(entries instanceof JsonList) || !Array.isArray(otherLines)) {
    throw damaged(undefined, collector);
  }

  // Each of the other lines says after how many entries it stood, so the vault keeps its order.
  let next = 0;
  const readEntriesUpTo = (end: number): void => {
    for (; next < Math.min(end, entries.length); next++) {
      readEntry(entries.at(next), `entry ${next + 1}`, collector);
    }
  };
  for (const [index, other] of otherLines.entries()) {
    const place = `other line ${index + 1}`;
    if (!isObject(other)) throw damaged(place, collector);
    readEntriesUpTo(typeof other.after === "number" ? other.after : Infinity);
    const raw = rawLineOf(other, place, collector);
    const line = parseLine(raw);
    collector.addLine(place, raw, "record" in line ? line.record.state.fields : undefined);
  }
  readEntriesUpTo(Infinity);
  return "tuck JSON";
}

function readEntry(entry: unknown, place: string, collector: Collector): void {
  if (!isObject(entry) || typeof entry.name !== "string" || !isFields(entry.fields)) {
    throw damaged(place, collector);
  }
  const { name, fields } = entry;
  // The key is not quoted: a script that went wrong may have put a secret there.
  if (Object.keys(entry).some((key) => !ENTRY_KEYS.includes(key))) {
    collector.source.warn(
      `${place} has a key besides name, fields, updated and line, which was left out; ` +
        'values go in "fields"',
    );
  }
  const draft = { folders: [], title: name, fields };
  if (entry.line === undefined) {
    collector.add(place, { ...draft, updated: readDate(entry.updated) });
    return;
  }

  const raw = rawLineOf(entry, place, collector);
  const line = parseLine(raw);
  if (!("record" in line)) throw damaged(place, collector);
  const { state } = line.record;
  const sameName = name === state.name || withoutNumber(name) === state.name;
  if (sameName && difference(state, { name: state.name, fields, removed: false }) === undefined) {
    collector.addLine(place, raw, fields);
  } else {
    // The entry was edited. The edit becomes its current version, and its line becomes the history.
    collector.add(place, {
      ...draft,
      history: [state, ...earlierStates(line.record)].reverse().map(datedFields),
    });
  }
}

function rawLineOf({ line, base64 }: JsonObject, place: string, collector: Collector): RawLine {
  if (typeof line === "string" && line.isWellFormed() && !line.includes("\n")) return line;
  try {
    const bytes = Uint8Array.fromBase64(base64 as string);
    if (!bytes.includes(0x0a)) return decodeLine(bytes);
  } catch {
    // Invalid base64 gets the same error as any other damage.
  }
  throw damaged(place, collector);
}

function damaged(place: string | undefined, collector: Collector): Error {
  return collector.source.errorAt(
    place,
    "this is not as tuck exports it",
    "undo the edit or export again",
  );
}
