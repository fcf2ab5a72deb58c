import { concat } from "../base/mod.ts";
import {
  joinedSize,
  joinLines,
  type Line,
  mayBeAccess,
  nameOf,
  parseLine,
  type RawLine,
  splitLines,
} from "./line.ts";
import { lineIds, statedId } from "./line_ids.ts";
import { NameScanner } from "./name_scanner.ts";
import { withoutNumber } from "./names.ts";
import { timeOf, twinOf } from "./record.ts";

const LINES_PER_CHUNK = 256;

/** What naming and merging need to know of a line. It takes a tenth of a parsed line's memory. */
export interface LineSummary {
  readonly kind: Line["kind"];
  /** The id that it states. */
  readonly id?: string;
  readonly removed: boolean;
  readonly isTwin: boolean;
}

/**
 * A vault's lines. A line is parsed only when it is needed, so one look-up in a large vault is
 * quick, and it stays byte for byte as it is unless it is replaced.
 *
 * Several lines can be stored under one name. A line's *label* is the name that the person sees and
 * types: `name` for the first of them, then `name~2`, and so on.
 */
export class LineList {
  #raws: RawLine[];
  #parsed: (Line | undefined)[] = [];
  #summaries: (LineSummary | undefined)[] = [];
  /** Whether the last line has its line feed. */
  #terminated: boolean;
  /** The positions of the lines that begin with each name, ascending. */
  #index?: Map<string, number[]>;
  /** Stands in for the index until a line changes. */
  #scanner?: NameScanner;
  #labels?: (string | undefined)[];
  #ids?: (string | undefined)[];
  #twins?: number[];
  #changed = false;

  constructor(raws: RawLine[], terminated: boolean) {
    this.#raws = raws;
    this.#terminated = terminated;
  }

  static from(plaintext: Uint8Array): LineList {
    return LineList.#ofPieces(splitLines(plaintext));
  }

  /** As `from`, without ever holding the plaintext whole. */
  static async read(plaintext: ReadableStream<Uint8Array>): Promise<LineList> {
    const raws: RawLine[] = [];
    let unfinished: Uint8Array[] = [];
    for await (const chunk of plaintext) {
      const end = chunk.lastIndexOf(0x0a);
      if (end >= 0) {
        for (const raw of splitLines(concat([...unfinished, chunk.subarray(0, end)]))) {
          raws.push(raw);
        }
        unfinished = [];
      }
      unfinished.push(chunk.subarray(end + 1));
    }
    raws.push(...splitLines(concat(unfinished)));
    return LineList.#ofPieces(raws);
  }

  static #ofPieces(raws: RawLine[]): LineList {
    const terminated = raws.at(-1) === "";
    if (terminated) raws.pop();
    return new LineList(raws, terminated);
  }

  /** A copy that can be changed on its own. */
  clone(): LineList {
    const copy = new LineList(this.#raws.slice(), this.#terminated);
    copy.#parsed = this.#parsed.slice();
    copy.#summaries = this.#summaries.slice();
    return copy;
  }

  get length(): number {
    return this.#raws.length;
  }

  /** Whether a line was added or replaced since this list was made. */
  get changed(): boolean {
    return this.#changed;
  }

  toBytes(): Uint8Array {
    return joinLines(this.#terminated ? [...this.#raws, ""] : this.#raws);
  }

  /** As `toBytes`, in pieces. */
  toStream(): { length: number; stream: ReadableStream<Uint8Array> } {
    const raws = this.#terminated ? [...this.#raws, ""] : this.#raws.slice();
    function* pieces(): Generator<Uint8Array> {
      for (let start = 0; start < raws.length; start += LINES_PER_CHUNK) {
        const lines = raws.slice(start, start + LINES_PER_CHUNK);
        yield joinLines(start + LINES_PER_CHUNK < raws.length ? [...lines, ""] : lines);
      }
    }
    return { length: joinedSize(raws), stream: ReadableStream.from(pieces()) };
  }

  raw(position: number): RawLine {
    return this.#raws[position];
  }

  line(position: number): Line {
    // Sized first: an array written at a far index would turn into a slow sparse one.
    if (this.#parsed.length === 0) this.#parsed = new Array(this.length);
    return this.#parsed[position] ??= parseLine(this.#raws[position]);
  }

  /** Like `line`, but without keeping the result, for a pass over many lines. */
  peek(position: number): Line {
    return this.#parsed[position] ?? parseLine(this.#raws[position]);
  }

  summary(position: number): LineSummary {
    if (this.#summaries.length === 0) this.#summaries = new Array(this.length);
    return this.#summaries[position] ??= summaryOf(this.peek(position));
  }

  /** Parses and keeps every line, so that a caller who needs them all has none parsed twice. */
  parsed(): this {
    for (let position = 0; position < this.length; position++) this.line(position);
    return this;
  }

  /**
   * Copies the summaries that `other` has of lines that are identical here, to save parsing them.
   */
  learnFrom(other: LineList): void {
    if (this.#summaries.length === 0) this.#summaries = new Array(this.length);
    this.#raws.forEach((raw, position) => {
      if (raw === other.#raws[position]) this.#summaries[position] ??= other.#summaries[position];
    });
  }

  /** Each line's id: see {@linkcode lineIds}. */
  ids(): readonly (string | undefined)[] {
    return this.#ids ??= lineIds(this.#raws, this.#raws.map((_, i) => this.summary(i)));
  }

  /** The positions of the lines that are, or were, twins of another. */
  twins(): readonly number[] {
    return this.#twins ??= [...this.#raws.keys()].filter((position) =>
      this.summary(position).isTwin
    );
  }

  /** The positions of the lines of the access log. */
  accessLines(): number[] {
    const found: number[] = [];
    this.#raws.forEach((raw, position) => {
      if (mayBeAccess(raw) && this.line(position).kind === "access") found.push(position);
    });
    return found;
  }

  /** Takes a line out, which moves those after it. */
  delete(position: number): void {
    this.#raws.splice(position, 1);
    this.#parsed.splice(position, 1);
    this.#summaries.splice(position, 1);
    this.#index = this.#labels = undefined;
    this.#ids = this.#twins = undefined;
    this.#changed = true;
  }

  isRemoved(position: number): boolean {
    return this.summary(position).removed;
  }

  /** Adds a line, and returns its position. Giving its new `id` avoids recomputing every id. */
  push(raw: RawLine, id?: string): number {
    this.#terminated = true;
    if (id === undefined) this.#ids = undefined;
    else this.#ids?.push(id);
    this.#put(this.length, raw);
    return this.length - 1;
  }

  /** Replaces a line with a later form of the same entry, so the ids stay as they are. */
  replace(position: number, raw: RawLine): void {
    const name = nameOf(this.#raws[position]);
    if (name !== undefined && this.#index) {
      const others = this.#index.get(name)!.filter((other) => other !== position);
      if (others.length > 0) this.#index.set(name, others);
      else this.#index.delete(name);
    }
    this.#put(position, raw);
  }

  /** Puts the lines now at `order` into those same positions, in that order. */
  rearrange(order: readonly number[]): void {
    const raws = order.map((position) => this.#raws[position]);
    order.toSorted((a, b) => a - b).forEach((position, i) => {
      if (position === order[i]) return;
      this.#index = this.#ids = undefined;
      this.#put(position, raws[i]);
    });
  }

  /** The position of the line with this label, removed or not. */
  find(label: string): number | undefined {
    // Parse and keep these lines now. The caller reads one next, and a large one is slow to parse
    // twice.
    for (const position of this.#positionsOf(label)) this.line(position);
    const exact = this.sharing(label);
    if (exact.length > 0) return exact[0];
    return this.#labelled(withoutNumber(label)).find(([other]) => other === label)?.[1];
  }

  /** The label of the line at `position`. */
  label(position: number): string | undefined {
    if (this.#labels) return this.#labels[position];
    const name = nameOf(this.#raws[position]);
    return name && this.#labelled(name).find(([, other]) => other === position)?.[0];
  }

  /** The label of each line. */
  labels(): readonly (string | undefined)[] {
    if (this.#labels) return this.#labels;
    const labels = new Array<string | undefined>(this.length).fill(undefined);
    for (const name of this.#names().keys()) {
      for (const [label, position] of this.#labelled(name)) labels[position] = label;
    }
    return this.#labels = labels;
  }

  /**
   * The positions of the lines stored under `name`: live ones in order, then removed ones, latest
   * first.
   */
  sharing(name: string): number[] {
    const all = this.#positionsOf(name).filter((i) => {
      const { kind, isTwin } = this.summary(i);
      return kind !== "purged" && kind !== "access" && !isTwin;
    });
    if (all.length < 2) return all;
    const updated = (position: number): number => {
      const line = this.line(position);
      return line.kind === "record" ? timeOf(line.record.state.updated) : 0;
    };
    return [
      ...all.filter((position) => !this.isRemoved(position)),
      ...all.filter((position) => this.isRemoved(position)).sort((a, b) => updated(b) - updated(a)),
    ];
  }

  #labelled(name: string): [label: string, position: number][] {
    let count = 1;
    return this.sharing(name).map((position, i) => {
      if (i === 0) return [name, position];
      // An entry that is really called "name~2" keeps that name.
      do count++; while (this.#positionsOf(`${name}~${count}`).length > 0);
      return [`${name}~${count}`, position];
    });
  }

  /** The positions of the lines that begin with `name`, ascending. */
  #positionsOf(name: string): readonly number[] {
    const found = this.#index || this.#changed
      ? undefined
      : (this.#scanner ??= new NameScanner(this.#raws)).positionsOf(name);
    return found ?? this.#names().get(name) ?? [];
  }

  #names(): Map<string, number[]> {
    if (this.#index) return this.#index;
    this.#index = new Map();
    for (let position = 0; position < this.length; position++) this.#addToIndex(position);
    return this.#index;
  }

  #addToIndex(position: number): void {
    const name = nameOf(this.#raws[position]);
    if (name === undefined || !this.#index) return;
    const positions = this.#index.get(name);
    if (!positions) this.#index.set(name, [position]);
    else positions.splice(positions.findLastIndex((other) => other < position) + 1, 0, position);
  }

  #put(position: number, raw: RawLine): void {
    this.#raws[position] = raw;
    if (this.#parsed.length > 0) this.#parsed[position] = undefined;
    if (this.#summaries.length > 0) this.#summaries[position] = undefined;
    if (this.#twins && this.summary(position).isTwin) this.#twins = undefined;
    this.#labels = undefined;
    this.#changed = true;
    this.#addToIndex(position);
  }
}

function summaryOf(line: Line): LineSummary {
  const record = line.kind === "record" ? line.record : undefined;
  const [removed, isTwin] = [record?.state.removed ?? false, twinOf(record) !== undefined];
  return { kind: line.kind, id: statedId(line), removed, isTwin };
}
