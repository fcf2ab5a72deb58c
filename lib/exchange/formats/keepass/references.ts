// In KeePass, `{REF:P@I:46C9…}` stands for the password (P) of the entry with that id (I).

import { MAX_FIELD_BYTES, MAX_FILE_BYTES } from "../../../base/mod.ts";
import type { Fields } from "../../../entries/mod.ts";
import { isSecret } from "../../../entries/search.ts";

const REFERENCE = /\{REF:(\w)@(\w):([^{}]*)\}/gi;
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

/** Whether there is a reference in an entry. */
export function refers({ title, fields }: Titled): boolean {
  return [title, ...Object.values(fields)].some((value) => value.search(REFERENCE) >= 0);
}

/** The entries of a database, as what references lead to. */
export class References {
  readonly #targets: Target[] = [];
  /** For each field that was searched, the entries that have each value. */
  readonly #indexes = new Map<string, Map<string, Target[]>>();
  /** How much more text references may bring in. A few can otherwise swell without end. */
  #room = MAX_FILE_BYTES;

  /** Adds an entry, with its id in base64. All are added before any is resolved. */
  add(id: string, { title, fields }: Titled): void {
    this.#targets.push({ id, title, fields });
  }

  /** The entry with values in place of its references. A value with one that fails stays as it is. */
  resolve<T extends Titled>(entry: T): T {
    const fields = Object.entries(entry.fields)
      .map(([field, value]) => [field, this.#resolveValue(field, value)]);
    const title = this.#resolveValue("title", entry.title);
    return { ...entry, title, fields: Object.fromEntries(fields) };
  }

  #resolveValue(field: string, value: string): string {
    // A character takes up to three bytes.
    const floor = Math.max(0, this.#room - MAX_FIELD_BYTES / 3 + value.length);
    let hasFailed = false;
    const expand = (text: string, depth: number): string =>
      text.replace(REFERENCE, (_, wanted: string, searched: string, sought: string) => {
        if (hasFailed) return "";
        const from = FIELDS[wanted.toUpperCase()];
        const target = this.#find(FIELDS[searched.toUpperCase()], sought);
        const found = target && from && valueOf(target, from) || "";
        // A secret must not land in a name, a username or a URL, which are shown unmasked.
        hasFailed = !target || !from || (isSecret(from) && !isSecret(field)) ||
          depth === MAX_DEPTH || this.#room - found.length < floor;
        if (hasFailed) return "";
        this.#room -= found.length;
        return expand(found, depth + 1);
      });
    const resolved = expand(value, 0);
    return hasFailed ? value : resolved;
  }

  /** KeePass apps differ on partial and repeated matches, so only a sole, whole one counts. */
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
