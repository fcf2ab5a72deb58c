import { abortable } from "../../terminal/abortable.ts";
import {
  type DeviceEvent,
  type Display,
  type Size,
  Terminal,
  type TerminalDevice,
} from "../../terminal/device/mod.ts";
import type { InterruptSignal } from "../../terminal/errors.ts";
import { encodeKey, encodePaste } from "../screen/mod.ts";

/**
 * One thing that happens at a {@linkcode FakeTerminal}: text or bytes arrive, a key such as
 * `"ctrl+c"` is pressed, text is pasted, the window is resized, a signal comes, or reading fails.
 */
export type FakeInput =
  | string
  | Uint8Array
  | { key: string }
  | { paste: string }
  | { resize: Size }
  | { signal: InterruptSignal }
  | Error;

/** Options of a {@linkcode FakeTerminal}. */
export interface FakeTerminalOptions {
  /** False makes it a pipe, from which each prompt takes a line. Default true. */
  interactive?: boolean;
  /** Whether to wait for `play` once the script is used up. By default the input ends there. */
  keepOpen?: boolean;
  /** What it can show. Default `"ansi"`. */
  display?: Display;
  /** The window's width. Default 80. */
  columns?: number;
  /** The window's height. Default 24. */
  rows?: number;
}

/** A terminal that plays a script and records its output, for testing prompts in-process. */
export class FakeTerminal extends Terminal {
  readonly #script: ScriptedDevice;

  /** Makes a terminal that plays these inputs one by one, as they are read. */
  constructor(script: readonly FakeInput[] = [], options: FakeTerminalOptions = {}) {
    const device = new ScriptedDevice(options);
    super(device);
    this.#script = device;
    device.play(script);
  }

  /** Everything written so far, escape sequences included. */
  get output(): string {
    return this.#script.output;
  }

  /** Whether it is in raw mode now. */
  get isRaw(): boolean {
    return this.#script.isRaw;
  }

  /** Adds to the script. */
  play(...inputs: FakeInput[]): void {
    this.#script.play(inputs);
  }

  /** Ends the input after what is left of the script. */
  end(): void {
    this.#script.keepOpen = false;
    this.#script.play([]);
  }
}

type Step = Uint8Array | { resize: Size } | { signal: InterruptSignal } | Error;

class ScriptedDevice implements TerminalDevice {
  readonly interactive: boolean;
  readonly display: Display;
  keepOpen: boolean;
  output = "";
  isRaw = false;
  #size: Size;
  #steps: Step[] = [];
  #added = Promise.withResolvers<void>();
  #listener?: (event: DeviceEvent) => void;

  constructor(options: FakeTerminalOptions) {
    this.interactive = options.interactive ?? true;
    this.display = options.display ?? "ansi";
    this.keepOpen = options.keepOpen ?? false;
    this.#size = { columns: options.columns ?? 80, rows: options.rows ?? 24 };
  }

  play(inputs: readonly FakeInput[]): void {
    this.#steps.push(...inputs.flatMap(stepsOf));
    this.#added.resolve();
    this.#added = Promise.withResolvers();
  }

  size(): Size {
    return this.#size;
  }

  write(text: string): void {
    this.output += text;
  }

  setRaw(raw: boolean): void {
    this.isRaw = raw;
  }

  watch(listener: (event: DeviceEvent) => void): Disposable {
    this.#listener = listener;
    return { [Symbol.dispose]: () => this.#listener = undefined };
  }

  async read(signal?: AbortSignal): Promise<Uint8Array | null> {
    while (true) {
      // As with a person, the program gets to answer one input before the next comes.
      await new Promise((resolve) => setTimeout(resolve));
      signal?.throwIfAborted();
      const step = this.#steps.shift();
      if (step instanceof Uint8Array) return step;
      if (step instanceof Error) throw step;
      if (!step && !this.keepOpen) return null;
      if (!step) await abortable(this.#added.promise, signal);
      else if ("signal" in step) this.#listener?.(step.signal);
      else {
        this.#size = step.resize;
        this.#listener?.("resize");
      }
    }
  }
}

function stepsOf(input: FakeInput): Step[] {
  const encode = (text: string) => new TextEncoder().encode(text);
  if (typeof input === "string") return [encode(input)];
  if (input instanceof Uint8Array || input instanceof Error) return [input];
  if ("paste" in input) return [encode(encodePaste(input.paste, true))];
  // The empty chunk is a pause, so that Escape does not join the next key as Alt.
  return "key" in input ? [encode(encodeKey(input.key, false)), new Uint8Array()] : [input];
}
