import type { ExitStatus } from "../link.ts";
import { replace, type Secrets } from "../secrets.ts";

/** Something that happened between a program and its driver. */
export type Activity =
  | { type: "send"; text: string }
  | { type: "receive"; text: string }
  | { type: "expect"; awaited: string; met: boolean }
  | { type: "signal"; signal: string }
  | { type: "resize"; columns: number; rows: number }
  | { type: "exit"; status: ExitStatus };

/** An activity, with secrets hidden, and its time in milliseconds from the start. */
export type ProgramEvent = Activity & { time: number };

/** Gets every event, in order. If it throws, it gets no more, and disposal throws the error. */
export type Observer = (event: ProgramEvent) => void;

/**
 * Passes events to the observers, with secrets hidden. Output that ends in what may be the start of
 * a secret is held back until more output shows whether it is one. Later events wait behind it, to
 * keep their order.
 */
export class EventFeed {
  #observers: Set<Observer>;
  #secrets: Secrets;
  #started = performance.now();
  #held: ProgramEvent[] = [];
  #heldOutput = "";
  #undecidedFrom = 0;
  #replacements = new Map<number, string>();
  #errors: unknown[] = [];

  constructor(observers: Observer[], secrets: Secrets) {
    this.#observers = new Set(observers);
    this.#secrets = secrets;
  }

  get hasObservers(): boolean {
    return this.#observers.size > 0;
  }

  emit(activity: Activity): void {
    if (!this.hasObservers) return;
    const event = { ...activity, time: performance.now() - this.#started };
    if (event.type === "send") event.text = this.#secrets.hide(event.text);
    this.#held.push(event);
    if (event.type === "receive") {
      this.#heldOutput += event.text;
      const { replacements, undecidedFrom } = this.#secrets.find(this.#heldOutput);
      // Keep the earlier replacements: their secret may have begun in text already released.
      for (const [at, by] of replacements) {
        if (this.#replacements.get(at) !== "") this.#replacements.set(at, by);
      }
      this.#undecidedFrom = undecidedFrom;
    }
    this.#release();
  }

  /** Releases what is held, since no more output will come. */
  flush(): void {
    this.#undecidedFrom = this.#heldOutput.length;
    this.#release();
  }

  /** Stops the feed, and throws the first error that an observer threw. */
  close(): void {
    this.flush();
    this.#observers.clear();
    if (this.#errors.length > 0) throw this.#errors[0];
  }

  #release(): void {
    const ready: ProgramEvent[] = [];
    let length = 0;
    for (const event of this.#held) {
      if (event.type === "receive") {
        const start = length;
        if (start + event.text.length > this.#undecidedFrom) break;
        length += event.text.length;
        event.text = replace(event.text, this.#replacements, start);
      }
      ready.push(event);
    }
    this.#held.splice(0, ready.length);
    this.#heldOutput = this.#heldOutput.slice(length);
    this.#undecidedFrom -= length;
    this.#replacements = new Map(
      [...this.#replacements].filter(([at]) => at >= length).map(([at, by]) => [at - length, by]),
    );
    for (const event of ready) this.#deliver(event);
  }

  #deliver(event: ProgramEvent): void {
    if (event.type === "receive" && event.text === "") return;
    for (const observer of this.#observers) {
      try {
        observer(event);
      } catch (error) {
        this.#errors.push(error);
        this.#observers.delete(observer);
      }
    }
  }
}
