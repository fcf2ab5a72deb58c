import type { AccessLog, LoggedMember } from "../entries/mod.ts";
import type { Plan } from "./decision.ts";
import type { Copy } from "./facts.ts";

/** Another passphrase, other keys that no log names, members for the first time, or other members. */
export type AccessDifference =
  | { readonly kind: "passphrase" | "keys" }
  | { readonly kind: "first-members"; readonly members: readonly LoggedMember[] }
  | { readonly kind: "members"; readonly added: LoggedMember[]; readonly removed: LoggedMember[] };

/**
 * How a plan changes who can open a copy; nothing if it does not.
 *
 * @param before The copy; nothing for one that no longer opens.
 */
export function accessDifference(
  before: Copy | undefined,
  { encryption, log, reuse }: Plan,
): AccessDifference | undefined {
  if (encryption.kind === "passphrase") {
    const old = before?.header.kind === "passphrase" ? before.header.passphrase : undefined;
    return old === encryption.passphrase ? undefined : { kind: "passphrase" };
  }
  const count = before?.header.kind === "keys" ? before.header.stanzaTypes.length : undefined;
  if (!log) {
    const isSame = reuse?.header.kind !== "keys" || reuse.header.stanzaTypes.length === count;
    return isSame ? undefined : { kind: "keys" };
  }
  const old = count === undefined ? undefined : before?.log;
  if (old?.kind !== "keys") return { kind: "first-members", members: log.members };
  const onlyIn = (one: AccessLog, other: AccessLog): LoggedMember[] =>
    one.members.filter(({ key }) => !other.hasMember(key));
  const [added, removed] = [onlyIn(log, old), onlyIn(old, log)];
  return added.length + removed.length > 0 ? { kind: "members", added, removed } : undefined;
}
