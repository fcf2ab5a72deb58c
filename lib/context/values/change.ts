import { type Version, withoutNumber } from "../../entries/mod.ts";

/** What {@linkcode describeChange} says of two versions that do not differ. */
export const NO_CHANGE = "set to the same values";

/** What happened between two versions of an entry, naming fields and never their values. */
export function describeChange(from: Version, to: Version | undefined): string {
  if (to === undefined) return "removed";
  const events = Object.keys({ ...from.fields, ...to.fields }).flatMap((field) => {
    if (!Object.hasOwn(from.fields, field)) return `${field} added`;
    if (!Object.hasOwn(to.fields, field)) return `${field} unset`;
    return from.fields[field] === to.fields[field] ? [] : `${field} changed`;
  });
  if (from.name !== to.name && from.name !== withoutNumber(to.name)) {
    events.push(`renamed from "${from.name}"`);
  }
  if (from.removed !== to.removed) events.push(to.removed ? "removed" : "restored");
  return events.join(", ") || NO_CHANGE;
}
