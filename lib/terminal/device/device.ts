import type { InterruptSignal } from "../errors.ts";

/** The size of a window. */
export interface Size {
  /** Its width in cells. */
  readonly columns: number;
  /** Its height in cells. */
  readonly rows: number;
}

/**
 * What an output can show: `"ansi"` takes escape sequences; `"plain"` takes only text, backspace
 * and line ends (`TERM=dumb`); `"file"` is no terminal, so what is typed is never echoed to it.
 */
export type Display = "ansi" | "plain" | "file";

/** Somewhere to draw: a Web Stream, or a writer such as `Deno.stdout`. */
export type Output = WritableStream<Uint8Array> | {
  /** Writes some of the bytes and says how many. */
  writeSync(bytes: Uint8Array): number;
  /** Whether it is a terminal. If absent, it is taken for one. */
  isTerminal?(): boolean;
};

/** What happens to a terminal in raw mode, apart from input. */
export type DeviceEvent = InterruptSignal | "resize" | "resume" | "exit";

/**
 * The input and output under a {@linkcode Terminal}. Implement it where a pair of streams is not
 * enough.
 */
export interface TerminalDevice {
  /** Whether a person is typing. If not, the input is read as lines. */
  readonly interactive: boolean;
  /** What the output can show. */
  readonly display: Display;
  /** The window's size now. */
  size(): Size;
  /** Shows text. It must not throw when the other end has gone. */
  write(text: string): void;
  /**
   * The next bytes, or `null` at the end. An empty chunk marks a pause in the typing. Once `signal`
   * aborts, it rejects and consumes nothing more.
   */
  read(signal?: AbortSignal): Promise<Uint8Array | null>;
  /** Turns echo and line buffering off, or on again. */
  setRaw?(raw: boolean): void;
  /** Reports events until the result is disposed. */
  watch?(listener: (event: DeviceEvent) => void): Disposable;
  /** Stops the program as Ctrl-Z does, and returns when it continues. */
  suspend?(): void;
}
