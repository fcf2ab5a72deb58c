// Files of variables, as the dotenv package reads them.

import { readText, TuckError } from "../base/mod.ts";
import { isReference } from "./references.ts";

const BLANK_COMMENT_OR_ASSIGNMENT = /^\s*($|#|(export\s+)?[\w.-]+(\s*=|:\s))/;
const BLANK_OR_COMMENT = /^ *(#.*)?$/;
/** `NAME=value`, perhaps exported or quoted, with no character that dotenv treats specially. */
const PLAIN_ASSIGNMENT = /^(?:export )?([A-Za-z][\w.-]*)=(["']?)([^\s#"'`\\]*)\2$/;
/** A quote that starts a line and has text after it. */
const OPENING_QUOTE = /^\s*["'`](?!\s*(#|$))/;
const ASSIGNMENT = /^\s*(?:export\s+)?([\w.-]+)(?:\s*=|:\s)(.*)$/;
const QUOTED = /^\s*(["'`]).*\1\s*(#.*)?$/;
/** A first `#` with no space before it. A shell would keep it, and dotenv starts a comment. */
const ATTACHED_HASH = /^[^#]*(?<!\s)#/;
/** A quoted value, up to a `#` that touches a second quote. That quote may be part of the value. */
const HASH_AFTER_QUOTE = /^\s*(["'`]).*?\1#/;

type Parse = (text: string) => Record<string, string>;

/** What a file sets. */
export interface EnvFile {
  readonly variables: Readonly<Record<string, string>>;
  /** The numbers of the lines that set nothing, though they are no comments. */
  readonly skipped: readonly number[];
  /** The lines whose value was cut short at a `#`, each with its variable, as in `3 (A)`. */
  readonly cut: readonly string[];
}

/** Reads a file. `$VARIABLE` in a value stays as it is. */
export async function readEnvFile(path: string): Promise<EnvFile> {
  const text = await readText(path);
  if (text.includes("\0")) {
    throw new TuckError(`${path} holds a NUL, which no variable can`, {
      hint: "check that it is the right file, or save it again as UTF-8",
    });
  }
  const variables = plainVariables(text);
  if (variables) return { variables, skipped: [], cut: [] };
  const { parse } = (await import("npm:dotenv@18.0.10")).default;
  const lines = text.split(/\r\n|\r|\n/);
  const cut = droppedLines(lines, parse, attachedCommentAt).map((number) => {
    const [, name, value] = ASSIGNMENT.exec(lines[number - 1])!;
    const place = `${number} (${name})`;
    if (!isReference(value.trimStart())) return place;
    // What is left of the reference may name another entry.
    throw new TuckError(`${path}, line ${place}: a # cuts the reference short`, {
      hint: "write %23 for a # in a name, or put a space before a comment",
    });
  });
  return {
    variables: parse(text),
    skipped: droppedLines(lines, parse, strayTextAt),
    cut,
  };
}

/**
 * The variables of a file whose every line is plain, as a file of references usually is. Such a
 * file does without dotenv, and so without loading Node's `fs`, which is slow.
 */
export function plainVariables(text: string): Record<string, string> | undefined {
  const variables: Record<string, string> = {};
  for (const line of text.split(/\r?\n/)) {
    const [, name, , value] = PLAIN_ASSIGNMENT.exec(line) ?? [];
    if (name !== undefined) variables[name] = value;
    else if (!BLANK_OR_COMMENT.test(line)) return undefined;
  }
  return variables;
}

/** Where a line that is no assignment starts. A quoted one may be the value of an `A=` above. */
function strayTextAt(line: string): number | undefined {
  if (BLANK_COMMENT_OR_ASSIGNMENT.test(line)) return undefined;
  return OPENING_QUOTE.exec(line)?.[0].length ?? 0;
}

/** Where a comment starts that touches a value. */
function attachedCommentAt(line: string): number | undefined {
  const value = ASSIGNMENT.exec(line)?.[2] ?? "";
  const upToHash = (QUOTED.test(value) ? HASH_AFTER_QUOTE : ATTACHED_HASH).exec(value)?.[0];
  return upToHash === undefined ? undefined : line.length - value.length + upToHash.length;
}

/**
 * The numbers of the lines of which the parser drops text in silence. A line that looks so may be
 * part of a quoted value of several lines. So each suspect gets a marker, at the place that
 * `suspectAt` gives, and counts only if its marker is in no value.
 */
function droppedLines(
  lines: readonly string[],
  parse: Parse,
  suspectAt: (line: string) => number | undefined,
): number[] {
  const suspects: number[] = [];
  const marked = lines.map((line, index) => {
    const place = suspectAt(line);
    if (place === undefined) return line;
    suspects.push(index + 1);
    return `${line.slice(0, place)}\0${index + 1}\0${line.slice(place)}`;
  });
  if (suspects.length === 0) return [];
  const kept = new Set(Object.values(parse(marked.join("\n"))).join().match(/\0\d+\0/g));
  return suspects.filter((number) => !kept.has(`\0${number}\0`));
}
