import { type Fields, FILE_PREFIX } from "../entries/mod.ts";

/** Builds the fields of an entry. A repeated name gets a number: `url`, `url2`, `url3`. */
export class FieldList {
  readonly #values = new Map<string, string>();
  /** The last number that each repeated name got, so that the search need not start at 2 again. */
  #lastNumber?: Map<string, number>;

  /** Adds a field, unless it is empty: every export has columns that most entries leave blank. */
  add(name: string, value: string | undefined): void {
    if (value) this.addCustom(name, value);
  }

  /** Adds a field that a person made, even if it is empty, and returns the name that it gets. */
  addCustom(label: string, value: string): string {
    // tuck takes a field whose name starts with `file:` for an attachment, so that becomes `File:`.
    return this.addExactly(
      label.startsWith(FILE_PREFIX) ? `F${label.slice(1)}` : label || "field",
      value,
    );
  }

  /** Adds a field with no change to its name but a number if it is taken, and returns that name. */
  addExactly(name: string, value: string): string {
    let number = this.#lastNumber?.get(name) ?? 1;
    let free = name;
    while (this.#values.has(free)) free = `${name}${++number}`;
    if (number > 1) (this.#lastNumber ??= new Map()).set(name, number);
    this.#values.set(free, value);
    return free;
  }

  /** The value of a field so far. */
  get(name: string): string | undefined {
    return this.#values.get(name);
  }

  /** The fields so far. */
  toFields(): Fields {
    return Object.fromEntries(this.#values);
  }
}

/** The fields with `name` set to `value`. A different value under that name moves to `name2`. */
export function withField(fields: Fields, name: string, value: string): Fields {
  if (!Object.hasOwn(fields, name) || fields[name] === value) return { ...fields, [name]: value };
  let number = 2;
  while (Object.hasOwn(fields, name + number)) number++;
  return { ...fields, [name]: value, [name + number]: fields[name] };
}
