// A secret by pass's convention: the first line is the password, `label: value` lines are fields,
// and the other lines are notes. gopass adds YAML after a `---` line, and a MIME-like form.

import type { Fields } from "../../../entries/mod.ts";
import { FieldList } from "../../field_list.ts";
import { isPlainLabel } from "../../naming.ts";
import { addLabelled, standardField } from "./labels.ts";

/** `label: value` or `label:value`, but not a URL. */
const LABELLED = /^([^\s:][^:]{0,39}):( ?)(?!\/\/)(.*)$/s;
/**
 * The first line of gopass's MIME form, in which headers come before an empty line and the notes.
 */
const GOPASS_MIME = "GOPASS-SECRET-1.0";
const YAML_START = "---";
/** What opens a YAML block scalar, such as `|` or `>-`. */
const YAML_BLOCK = /^[|>][+\d-]{0,2}$/;
/** A line that continues a YAML value: indented, empty, or an item of a list. */
const YAML_CONTINUATION = /^(\s|$|- )/;

/** The fields in the lines of a secret. */
export function readLines(lines: readonly string[]): Promise<Fields> {
  return new LineReader(lines).read();
}

class LineReader {
  readonly #lines: readonly string[];
  readonly #fields = new FieldList();
  readonly #notes: string[] = [];
  readonly #isMime: boolean;
  #inYaml: boolean;
  /** The index of the next line. */
  #position = 1;

  constructor(lines: readonly string[]) {
    this.#lines = lines;
    this.#isMime = lines[0].trim() === GOPASS_MIME;
    this.#inYaml = lines[0] === YAML_START && lines.length > 1;
  }

  async read(): Promise<Fields> {
    const [first] = this.#lines;
    if (first.startsWith("otpauth://")) this.#fields.add("otp", first);
    else if (!this.#isMime && !this.#inYaml) this.#fields.add("password", first);

    while (this.#position < this.#lines.length) {
      const line = this.#lines[this.#position++];
      if (!this.#readSpecialLine(line) && !await this.#readField(line)) this.#notes.push(line);
    }
    this.#fields.add("notes", this.#notes.join("\n"));
    return this.#fields.toFields();
  }

  /** Reads a line that has a meaning of its own. Returns false for any other. */
  #readSpecialLine(line: string): boolean {
    if (this.#isMime && line === "") {
      this.#notes.push(this.#takeWhile(() => true).join("\n"));
    } else if (line === YAML_START && !this.#inYaml && LABELLED.test(this.#peek())) {
      this.#inYaml = true;
    } else if (line.startsWith("otpauth://")) {
      this.#fields.add("otp", line);
    } else if (line.startsWith("-----BEGIN ")) {
      // An armored key has headers such as `Comment: …`, which are not fields of the entry.
      const key = this.#takeWhile((next) => !next.startsWith("-----END "));
      this.#notes.push([line, ...key].join("\n"));
    } else return false;
    return true;
  }

  /** Reads a labelled line, and any lines that continue its value. Returns false for any other. */
  async #readField(line: string): Promise<boolean> {
    const match = LABELLED.exec(line);
    if (!match) return false;
    const [, label, space, value] = match;
    const field = standardField(label);
    // A field's name is shown unmasked, and text before a colon could be part of a secret.
    if (!field && !isPlainLabel(label)) return false;

    const opensBlock = YAML_BLOCK.test(value) && /^\s/.test(this.#peek());
    const isYamlPair = this.#inYaml && (space !== "" || value === "");
    if (opensBlock || isYamlPair) {
      const rest = this.#takeWhile((next) => YAML_CONTINUATION.test(next));
      addLabelled(this.#fields, label, await yamlValue(value, rest));
      return true;
    }
    // Without a space after the colon, as in `host:22`, only a standard label makes a field.
    if (value === "" || (space === "" && !field)) return false;
    // Further spaces are only alignment before a username or a URL, but may be part of a secret.
    addLabelled(this.#fields, label, field && field !== "password" ? value.trimStart() : value);
    return true;
  }

  #peek(): string {
    return this.#lines[this.#position] ?? "";
  }

  #takeWhile(belongs: (line: string) => boolean): string[] {
    const start = this.#position;
    while (this.#position < this.#lines.length && belongs(this.#peek())) this.#position++;
    return this.#lines.slice(start, this.#position);
  }
}

/** The text of a YAML value. A list, a map and invalid YAML stay as they were written. */
async function yamlValue(start: string, rest: readonly string[]): Promise<string> {
  const written = [start, ...rest].join("\n").replace(/^\n/, "").trimEnd();
  const isQuotedOrBlock = /^["'|>]/.test(start);
  // YAML would take the `#1` of `a #1` for a comment, and `!a` or `&a` for a tag or an anchor.
  const wouldLoseText = /\s#|^[!&]/.test(written);
  if (!isQuotedOrBlock && (!written.includes("\n") || wouldLoseText)) return written;

  const { FAILSAFE_SCHEMA, load } = await import("npm:js-yaml@5.6.0");
  try {
    const yaml = `value: ${start}\n${rest.join("\n")}`;
    const { value } = load(yaml, { schema: FAILSAFE_SCHEMA }) as { value: unknown };
    return typeof value === "string" ? value.replace(/\n$/, "") : written;
  } catch {
    return written;
  }
}
