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
import { withoutNumber } from "./names.ts";
import { timeOf, twinOf } from "./record.ts";

const LINES_A_PIECE = 256;

/** The little of a line that naming and matching need, in a tenth of a parsed line's memory. */
export interface Gist {
  readonly kind: Line["kind"];
  /** The id that it states. */
  readonly id?: string;
  readonly removed: boolean;
  readonly isTwin: boolean;
}

/**
 * A vault's lines, and the name that each answers to. A line is parsed only when it is needed, so
 * one look-up in a large vault is quick, and it is never rewritten unless it is replaced.
 */
export class LineList {
  #raws: RawLine[];
  #parsed: (Line | undefined)[] = [];
  #gists: (Gist | undefined)[] = [];
  /** Whether the last line has its line feed. */
  #terminated: boolean;
  /** The positions of the lines that begin with each name, ascending. */
  #index?: Map<string, number[]>;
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
    copy.#gists = this.#gists.slice();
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
      for (let start = 0; start < raws.length; start += LINES_A_PIECE) {
        const lines = raws.slice(start, start + LINES_A_PIECE);
        yield joinLines(start + LINES_A_PIECE < raws.length ? [...lines, ""] : lines);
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

  /** As `line`, for a pass over many lines that keeps none of them. */
  peek(position: number): Line {
    return this.#parsed[position] ?? parseLine(this.#raws[position]);
  }

  gist(position: number): Gist {
    if (this.#gists.length === 0) this.#gists = new Array(this.length);
    return this.#gists[position] ??= gistOf(this.peek(position));
  }

  /** Parses and keeps every line, so that a caller who needs them all has none parsed twice. */
  parsed(): this {
    for (let position = 0; position < this.length; position++) this.line(position);
    return this;
  }

  /** Takes over what `other` knows of the lines that both have in the same place. */
  learnFrom(other: LineList): void {
    if (this.#gists.length === 0) this.#gists = new Array(this.length);
    this.#raws.forEach((raw, position) => {
      if (raw === other.#raws[position]) this.#gists[position] ??= other.#gists[position];
    });
  }

  /** Each line's id: see {@linkcode lineIds}. */
  ids(): readonly (string | undefined)[] {
    return this.#ids ??= lineIds(this.#raws, this.#raws.map((_, i) => this.gist(i)));
  }

  /** The positions of the lines that are, or were, twins of another. */
  twins(): readonly number[] {
    return this.#twins ??= [...this.#raws.keys()].filter((position) => this.gist(position).isTwin);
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
    this.#gists.splice(position, 1);
    this.#index = this.#labels = undefined;
    this.#ids = this.#twins = undefined;
    this.#changed = true;
  }

  isRemoved(position: number): boolean {
    return this.gist(position).removed;
  }

  /** Adds a line, and returns its position. Giving a record's new `id` spares working all out. */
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

  /** The position of the line that answers to `label`, removed or not. */
  find(label: string): number | undefined {
    // The caller reads the line next, and one with a file in it should not be parsed twice.
    for (const position of this.#names().get(label) ?? []) this.line(position);
    const exact = this.sharing(label);
    if (exact.length > 0) return exact[0];
    return this.#labelled(withoutNumber(label)).find(([other]) => other === label)?.[1];
  }

  /** The name that the line at `position` answers to. */
  label(position: number): string | undefined {
    if (this.#labels) return this.#labels[position];
    const name = nameOf(this.#raws[position]);
    return name && this.#labelled(name).find(([, other]) => other === position)?.[0];
  }

  /** The name that each line answers to. */
  labels(): readonly (string | undefined)[] {
    if (this.#labels) return this.#labels;
    const labels = new Array<string | undefined>(this.length).fill(undefined);
    for (const name of this.#names().keys()) {
      for (const [label, position] of this.#labelled(name)) labels[position] = label;
    }
    return this.#labels = labels;
  }

  /** The lines stored under `name`: in their order, and then removed ones, the latest first. */
  sharing(name: string): number[] {
    const all = this.#names().get(name)?.filter((i) => {
      const { kind, isTwin } = this.gist(i);
      return kind !== "purged" && kind !== "access" && !isTwin;
    }) ?? [];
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
      do count++; while (this.#names().has(`${name}~${count}`));
      return [`${name}~${count}`, position];
    });
  }

  #names(): Map<string, number[]> {
    if (this.#index) return this.#index;
    this.#index = new Map();
    for (let position = 0; position < this.length; position++) this.#enter(position);
    return this.#index;
  }

  #enter(position: number): void {
    const name = nameOf(this.#raws[position]);
    if (name === undefined || !this.#index) return;
    const positions = this.#index.get(name);
    if (!positions) this.#index.set(name, [position]);
    else positions.splice(positions.findLastIndex((other) => other < position) + 1, 0, position);
  }

  #put(position: number, raw: RawLine): void {
    this.#raws[position] = raw;
    if (this.#parsed.length > 0) this.#parsed[position] = undefined;
    if (this.#gists.length > 0) this.#gists[position] = undefined;
    if (this.#twins && this.gist(position).isTwin) this.#twins = undefined;
    this.#labels = undefined;
    this.#changed = true;
    this.#enter(position);
  }
}

function gistOf(line: Line): Gist {
  const record = line.kind === "record" ? line.record : undefined;
  const [removed, isTwin] = [record?.state.removed ?? false, twinOf(record) !== undefined];
  return { kind: line.kind, id: statedId(line), removed, isTwin };
}
