import { type Line, type RawLine, withoutMarks } from "./line.ts";
import { ID_BYTES } from "./random_id.ts";
import { sha256Of } from "../base/sha256.ts";

/** The id that a line itself states. */
export function statedId(line: Line): string | undefined {
  return line.kind === "purged" ? line.id : line.kind === "record" ? line.record.id : undefined;
}

/**
 * For each line, the id by which another copy of the vault knows it; none for a blank line or
 * the access log.
 *
 * A line that states no id gets a hash of its content, which it keeps when it becomes a record.
 * Where that id is taken, as by an identical line, a counter goes into the hash until it is free.
 * The same goes for a record whose line was copied by hand, id and all.
 */
export function lineIds(
  raws: readonly RawLine[],
  lines: readonly { kind: Line["kind"]; id?: string }[],
): (string | undefined)[] {
  const taken = new Set<string>();
  const stated = lines.map(({ id }) => {
    if (id === undefined || taken.has(id)) return undefined;
    taken.add(id);
    return id;
  });
  const counters = new Map<string, number>();
  return stated.map((id, position) => {
    if (id !== undefined || ["blank", "access"].includes(lines[position].kind)) return id;
    const raw = raws[position];
    const content = typeof raw === "string" ? withoutMarks(raw) : `\n${raw.toHex()}`;
    let counter = counters.get(content) ?? 0;
    do id = hashId(`${counter++} ${content}`); while (taken.has(id));
    counters.set(content, counter);
    return id;
  });
}

function hashId(text: string): string {
  return sha256Of(text).subarray(0, ID_BYTES).toBase64({ alphabet: "base64url" });
}
