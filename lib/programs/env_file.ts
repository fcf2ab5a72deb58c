// Files of variables, as the dotenv package reads them.

import { readText, TuckError } from "../base/mod.ts";

const BLANK_COMMENT_OR_ASSIGNMENT = /^\s*($|#|(export\s+)?[\w.-]+(\s*=|:\s))/;
const BLANK_OR_COMMENT = /^ *(#.*)?$/;
/** `NAME=value`, perhaps exported or quoted, with no character that dotenv treats specially. */
const PLAIN_ASSIGNMENT = /^(?:export )?([A-Za-z]\w*)=(["']?)([^\s#"'`\\]*)\2$/;

type Parse = (text: string) => Record<string, string>;

/** What a file sets. */
export interface EnvFile {
  readonly variables: Readonly<Record<string, string>>;
  /** The numbers of the lines that set nothing, though they are no comments. */
  readonly skipped: readonly number[];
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
  if (variables) return { variables, skipped: [] };
  const { parse } = (await import("npm:dotenv@18.0.10")).default;
  return { variables: parse(text), skipped: skippedLines(text, parse) };
}

/**
 * The variables of a file whose every line is plain, as a file of references usually is. Such a
 * file does without dotenv, which loads Node's `fs` and would add half to the time of a short run.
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

/** The parser drops a stray line in silence. Marked, it shows whether a quoted value took it in. */
function skippedLines(text: string, parse: Parse): number[] {
  const odd: number[] = [];
  const marked = text.split(/\r\n|\r|\n/).map((line, index) => {
    if (BLANK_COMMENT_OR_ASSIGNMENT.test(line)) return line;
    odd.push(index + 1);
    return `\0${index + 1}\0${line}`;
  });
  if (odd.length === 0) return [];
  const taken = new Set(Object.values(parse(marked.join("\n"))).join().match(/\0\d+\0/g));
  return odd.filter((number) => !taken.has(`\0${number}\0`));
}
