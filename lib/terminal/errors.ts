/** A prompt that ended without an answer. The message never holds what was typed. */
export class InputError extends Error {
  /** The name of the class. */
  override name = "InputError";
}

/** The signals that end a prompt. */
export type InterruptSignal = "SIGINT" | "SIGTERM" | "SIGHUP" | "SIGQUIT";

/** An interrupt key was pressed or a signal came. The terminal has been restored. */
export class InterruptedError extends InputError {
  /** The name of the class. */
  override name = "InterruptedError";
  /** The signal, or `"SIGINT"` for a key. By custom a program then exits with 128 + its number. */
  readonly signal: InterruptSignal;
  /** The key that was pressed, as {@linkcode chordOf} names it. Undefined if a signal came. */
  readonly key?: string;

  /** Makes the error for a signal, or for a key. With no arguments it stands for Ctrl-C. */
  constructor(signal?: InterruptSignal, key: string | undefined = signal ? undefined : "ctrl+c") {
    super(`interrupted by ${signal ?? "SIGINT"}`);
    this.signal = signal ?? "SIGINT";
    this.key = key;
  }
}

/** The input ended, or could not be read (see `cause`), before the answer was complete. */
export class EndOfInputError extends InputError {
  /** The name of the class. */
  override name = "EndOfInputError";
  readonly #typed: string;

  /** Makes the error for an input that ended after `typed`. */
  constructor(typed = "", options?: ErrorOptions) {
    super(options?.cause ? "the input could not be read" : "the input ended early", options);
    this.#typed = typed;
  }

  /** What had been typed. It is a method so that no logger or serialiser finds it. */
  typed(): string {
    return this.#typed;
  }
}

/** A terminal is needed and there is none. */
export class NoTerminalError extends InputError {
  /** The name of the class. */
  override name = "NoTerminalError";
}

/** The repeat of an answer differs from the first. */
export class MismatchError extends InputError {
  /** The name of the class. */
  override name = "MismatchError";

  /** Makes the error. */
  constructor() {
    super("the two answers differ");
  }
}

/** The answer is longer than the maximum. */
export class TooLongError extends InputError {
  /** The name of the class. */
  override name = "TooLongError";
  /** The maximum, in code points. */
  readonly limit: number;

  /** Makes the error for this maximum. */
  constructor(limit: number) {
    super(`the answer is longer than the limit of ${limit.toLocaleString("en-US")} characters`);
    this.limit = limit;
  }
}

/** A piped answer is not UTF-8, or `validate` refused it with this message. */
export class InvalidAnswerError extends InputError {
  /** The name of the class. */
  override name = "InvalidAnswerError";
}
