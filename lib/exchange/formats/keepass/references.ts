// In KeePass, `{REF:P@I:46C9…}` stands for the password (P) of the entry with that id (I).

import { MAX_FIELD_BYTES, MAX_FILE_BYTES } from "../../../base/mod.ts";
import type { Fields } from "../../../entries/mod.ts";
import { isSecret } from "../../../entries/search.ts";
import { REFERENCE } from "../../draft.ts";

/** The field that each letter of a reference stands for. */
const FIELDS: Readonly<Record<string, string>> = {
  T: "title",
  U: "username",
  P: "password",
  A: "url",
  N: "notes",
  I: "id",
};
const MAX_DEPTH = 10;

/** An entry at one time. */
interface Titled {
  readonly title: string;
  readonly fields: Fields;
}

type Target = Titled & { readonly id: string };

/** Resolves references among the entries of one database. */
export class References {
  readonly #targets: Target[] = [];
  /** For each field that was searched, the entries that have each value. */
  readonly #indexes = new Map<string, Map<string, Target[]>>();
  /**
   * How much more text references may insert. Nested references could otherwise grow exponentially.
   */
  #room = MAX_FILE_BYTES;

  /** Adds an entry, with its id in base64. All are added before any is resolved. */
  add(id: string, { title, fields }: Titled): void {
    this.#targets.push({ id, title, fields });
  }

  /**
   * The entry with its references replaced. A value stays unchanged if any reference in it fails.
   */
  resolve<T extends Titled>(entry: T): T {
    const fields = Object.entries(entry.fields)
      .map(([field, value]) => [field, this.#resolveValue(field, value)]);
    const title = this.#resolveValue("title", entry.title);
    return { ...entry, title, fields: Object.fromEntries(fields) };
  }

  #resolveValue(field: string, value: string): string {
    // The result must also fit in a field, at up to three bytes a character.
    const minRoom = Math.max(0, this.#room - MAX_FIELD_BYTES / 3 + value.length);
    let hasFailed = false;
    const expand = (text: string, depth: number): string =>
      text.replace(REFERENCE, (_, wanted: string, searched: string, sought: string) => {
        if (hasFailed) return "";
        const found = this.#lookUp(wanted, searched, sought, field);
        if (found === undefined || depth === MAX_DEPTH || this.#room - found.length < minRoom) {
          hasFailed = true;
          return "";
        }
        this.#room -= found.length;
        return expand(found, depth + 1);
      });
    const resolved = expand(value, 0);
    return hasFailed ? value : resolved;
  }

  /**
   * The value of `{REF:wanted@searched:sought}`, if there is one that may go into the field `into`.
   */
  #lookUp(wanted: string, searched: string, sought: string, into: string): string | undefined {
    const from = FIELDS[wanted.toUpperCase()];
    const target = this.#find(FIELDS[searched.toUpperCase()], sought);
    if (!target || !from) return undefined;
    // A secret must not land in a name, a username or a URL, which are shown unmasked.
    return isSecret(from) && !isSecret(into) ? undefined : valueOf(target, from);
  }

  /** KeePass apps differ on partial and repeated matches, so only a unique, exact match counts. */
  #find(field: string | undefined, sought: string): Target | undefined {
    if (field === undefined) return undefined;
    if (!this.#indexes.has(field)) {
      this.#indexes.set(field, Map.groupBy(this.#targets, (target) => valueOf(target, field)));
    }
    const found = this.#indexes.get(field)!.get(field === "id" ? sought.toUpperCase() : sought);
    return found?.length === 1 && sought !== "" ? found[0] : undefined;
  }
}

function valueOf({ id, title, fields }: Target, field: string): string {
  if (field !== "id") return field === "title" ? title : fields[field] ?? "";
  return /^[A-Za-z\d+/]{22}==$/.test(id) ? Uint8Array.fromBase64(id).toHex().toUpperCase() : "";
}
