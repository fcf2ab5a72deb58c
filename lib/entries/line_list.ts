import {
  joinLines,
  type Line,
  mayBeAccess,
  nameOf,
  parseLine,
  type RawLine,
  splitLines,
} from "./line.ts";
import { lineIds } from "./line_ids.ts";
import { withoutNumber } from "./names.ts";
import { timeOf, twinOf } from "./record.ts";

/**
 * A vault's lines, and the name that each answers to. A line is parsed only when it is needed, so
 * one look-up in a large vault is quick, and it is never rewritten unless it is replaced.
 */
export class LineList {
  #raws: RawLine[];
  #parsed: (Line | undefined)[] = [];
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
    const raws = splitLines(plaintext);
    const terminated = raws.at(-1) === "";
    if (terminated) raws.pop();
    return new LineList(raws, terminated);
  }

  /** A copy that can be changed on its own. */
  clone(): LineList {
    const copy = new LineList(this.#raws.slice(), this.#terminated);
    copy.#parsed = this.#parsed.slice();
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

  raw(position: number): RawLine {
    return this.#raws[position];
  }

  line(position: number): Line {
    // Sized first: an array written at a far index would turn into a slow sparse one.
    if (this.#parsed.length === 0) this.#parsed = new Array(this.length);
    return this.#parsed[position] ??= parseLine(this.#raws[position]);
  }

  /** Takes over what `other` has parsed, for the lines that both have in the same place. */
  shareParsed(other: LineList): void {
    if (this.#parsed.length === 0) this.#parsed = new Array(this.length);
    this.#raws.forEach((raw, position) => {
      if (raw === other.#raws[position]) this.#parsed[position] ??= other.#parsed[position];
    });
  }

  /** Each line's id: see {@linkcode lineIds}. */
  ids(): readonly (string | undefined)[] {
    return this.#ids ??= lineIds(this.#raws, this.#raws.map((_, i) => this.line(i)));
  }

  /** The positions of the lines that are, or were, twins of another. */
  twins(): readonly number[] {
    return this.#twins ??= [...this.#raws.keys()].filter((position) => this.#isTwin(position));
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
    this.#index =
      this.#labels =
      this.#ids =
      this.#twins =
        undefined;
    this.#changed = true;
  }

  isRemoved(position: number): boolean {
    const line = this.line(position);
    return line.kind === "record" && line.record.state.removed;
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
      const { kind } = this.line(i);
      return kind !== "purged" && kind !== "access" && !this.#isTwin(i);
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

  #isTwin(position: number): boolean {
    const line = this.line(position);
    return line.kind === "record" && twinOf(line.record) !== undefined;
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
    if (this.#twins && this.#isTwin(position)) this.#twins = undefined;
    this.#labels = undefined;
    this.#changed = true;
    this.#enter(position);
  }
}
