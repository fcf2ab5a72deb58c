import { hash } from "node:crypto";
import { TuckError } from "../base/mod.ts";

const LINE = /^(?:ï»¿)?([\da-f]{40})(?::(\d+))?$/i;
/** Room for the end of one line and the whole of the next. */
const PROBE_BYTES = 256;
/** A stretch this short is read whole. */
const BLOCK_BYTES = 4096;
/** The list is halved this often even where no hash is sought, to check its order throughout. */
const CHECKED_LEVELS = 10;

/** Whole lines of the list, whose hashes must lie from `low` to `high`. */
interface Stretch {
  start: number;
  end: number;
  low: string;
  high: string;
}

/**
 * Those of `passwords` that are in a Pwned Passwords list: `SHA1:count` lines in hash order. It is
 * searched on disk by halving, and every line read on the way must be in order.
 */
export async function findBreached(
  path: string,
  passwords: Iterable<string>,
): Promise<Set<string>> {
  const byHash = new Map(Array.from(passwords, (text) => [hash("sha1", text).toUpperCase(), text]));
  const { isFile, size } = await Deno.stat(path);
  if (!isFile || size < 40) throw notAList(path);
  using file = await Deno.open(path);
  const found = new BreachList(file, path)
    .search({ start: 0, end: size, low: "", high: "G" }, [...byHash.keys()], 0);
  return new Set(found.map((hash) => byHash.get(hash)!));
}

class BreachList {
  readonly #file: Deno.FsFile;
  readonly #path: string;
  readonly #decoder = new TextDecoder("latin1");

  constructor(file: Deno.FsFile, path: string) {
    this.#file = file;
    this.#path = path;
  }

  /**
   * The `wanted` hashes that are in `stretch`. All are sought at once, so no line is read twice.
   */
  search(stretch: Stretch, wanted: readonly string[], level: number): string[] {
    const { start, end } = stretch;
    if (end - start <= BLOCK_BYTES) {
      const hashes = this.#hashesIn(this.#read(start, end - start), stretch);
      return wanted.filter((hash) => hashes.includes(hash));
    }
    if (wanted.length === 0 && level > CHECKED_LEVELS) return [];

    const middle = Math.floor((start + end) / 2);
    const [partial, line, more] = this.#read(middle, PROBE_BYTES).split("\n");
    if (more === undefined) throw notAList(this.#path);
    const cut = middle + partial.length + 1;
    const { hash: pivot } = this.#parse(line, stretch.low, stretch.high);
    return [
      ...this.search(
        { ...stretch, end: cut, high: pivot },
        wanted.filter((hash) => hash < pivot),
        level + 1,
      ),
      ...this.search(
        { ...stretch, start: cut, low: pivot },
        wanted.filter((hash) => hash >= pivot),
        level + 1,
      ),
    ];
  }

  #hashesIn(block: string, { low, high, start }: Stretch): string[] {
    const lines = block.split("\n").filter((line) => line.trim() !== "");
    if (lines.length === 0 && start === 0) throw notAList(this.#path);
    return lines.flatMap((line) => {
      const { hash, count } = this.#parse(line, low, high);
      low = hash;
      // The service pads its answers with made-up hashes, whose count is 0.
      return count === "0" ? [] : hash;
    });
  }

  #parse(line: string, low: string, high: string): { hash: string; count?: string } {
    const [, digits, count] = LINE.exec(line.trimEnd()) ?? [];
    if (digits === undefined) throw notAList(this.#path);
    const hash = digits.toUpperCase();
    if (hash >= low && hash <= high) return { hash, count };
    throw new TuckError(`${this.#path} is not in hash order, so it cannot be searched`, {
      hint: "download the list ordered by hash, or sort it with `LC_ALL=C sort -f`",
    });
  }

  #read(position: number, length: number): string {
    const bytes = new Uint8Array(length);
    this.#file.seekSync(position, Deno.SeekMode.Start);
    let filled = 0;
    while (filled < length) {
      const count = this.#file.readSync(bytes.subarray(filled));
      if (count === null) break;
      filled += count;
    }
    return this.#decoder.decode(bytes.subarray(0, filled));
  }
}

function notAList(path: string): TuckError {
  return new TuckError(`${path} is not a whole list of SHA-1 hashes`, {
    hint: "use the Pwned Passwords list in its SHA-1 form (not NTLM), unpacked, as one file",
  });
}
