// Files of variables, as the dotenv package reads them.

import dotenv from "npm:dotenv@18.0.10";
import { readText, TuckError } from "../base/mod.ts";

const BLANK_COMMENT_OR_ASSIGNMENT = /^\s*($|#|(export\s+)?[\w.-]+(\s*=|:\s))/;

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
  return { variables: dotenv.parse(text), skipped: skippedLines(text) };
}

/** The parser drops a stray line in silence. Marked, it shows whether a quoted value took it in. */
function skippedLines(text: string): number[] {
  const odd: number[] = [];
  const marked = text.split(/\r\n|\r|\n/).map((line, index) => {
    if (BLANK_COMMENT_OR_ASSIGNMENT.test(line)) return line;
    odd.push(index + 1);
    return `\0${index + 1}\0${line}`;
  });
  if (odd.length === 0) return [];
  const taken = new Set(Object.values(dotenv.parse(marked.join("\n"))).join().match(/\0\d+\0/g));
  return odd.filter((number) => !taken.has(`\0${number}\0`));
}
