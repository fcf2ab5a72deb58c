import { check, checkInterruptKeys, checkNumber } from "../checks.ts";
import {
  type Output,
  standardTerminal,
  type StreamPair,
  streamTerminal,
  Terminal,
} from "../device/mod.ts";
import { EndOfInputError, InterruptedError, InvalidAnswerError } from "../errors.ts";
import { chordOf, type Key } from "../keys/mod.ts";
import { MAX_LENGTH } from "../limits.ts";

/** The options that every prompt takes. */
export interface PromptOptions {
  /** Where to ask: a terminal, or any pair of Web Streams. Default {@linkcode standardTerminal}. */
  terminal?: Terminal | StreamPair;
  /** Where to draw, instead of the terminal's own output (stderr). */
  output?: Output;
  /**
   * Returns a message to refuse an answer. On a terminal the message is shown and the question is
   * asked again; on a pipe it rejects with {@linkcode InvalidAnswerError}.
   */
  validate?: (answer: string) => string | undefined | Promise<string | undefined>;
  /**
   * The most code points in an answer. Default 4,096. A longer one is never cut short: it rejects
   * with {@linkcode TooLongError}.
   */
  maxLength?: number;
  /**
   * The keys that reject with {@linkcode InterruptedError}, as {@linkcode chordOf} names them.
   * Default `["ctrl+c", "ctrl+d"]` for a password, `["ctrl+c", "escape"]` for `select`, and
   * otherwise `["ctrl+c"]`. A key that can never come is a `TypeError`.
   */
  interruptKeys?: readonly string[];
  /** Ends the prompt by rejecting with the signal's reason. */
  signal?: AbortSignal;
}

/** Why an answer that was typed on a terminal with another encoding is refused. */
export const NOT_UTF8 = "that is not UTF-8 text; set the terminal's encoding to UTF-8";

// The same streams must give the same terminal, which holds what was typed ahead.
const streamTerminals = new WeakMap<ReadableStream, Terminal>();

/** The interactive part of a prompt. The terminal is already raw when it is called. */
type InteractivePrompt<Options, Answer> = (
  terminal: Terminal,
  prompt: string,
  options: Options,
) => Promise<Answer>;

/**
 * Gets an answer from a terminal or a pipe. The interactive part is imported only for a terminal,
 * so a program with piped input starts sooner.
 */
export async function ask<Options extends PromptOptions, Answer>(
  prompt: string,
  options: Options,
  loadInteractive: () => Promise<InteractivePrompt<Options, Answer>>,
  fromPipe: (line: string) => Answer,
): Promise<Answer> {
  checkInterruptKeys(options.interruptKeys);
  checkNumber("maxLength", options.maxLength);
  const terminal = terminalOf(options);
  if (!terminal.interactive) return fromPipe(await pipedAnswer(terminal, options));
  const interact = await loadInteractive();
  options.signal?.throwIfAborted();
  // Raw mode comes first: keys typed between the prompt and the switch would be echoed.
  using raw = terminal.raw();
  raw.signal.throwIfAborted();
  const answer = await interact(terminal, prompt, options);
  // A signal that came while `validate` was working must not be lost.
  raw.signal.throwIfAborted();
  return answer;
}

function terminalOf({ terminal = standardTerminal(), output }: PromptOptions): Terminal {
  if (!(terminal instanceof Terminal)) {
    const { readable } = terminal;
    terminal = streamTerminals.get(readable) ?? streamTerminal(terminal);
    streamTerminals.set(readable, terminal);
  }
  return output ? terminal.withOutput(output) : terminal;
}

async function pipedAnswer(terminal: Terminal, options: PromptOptions): Promise<string> {
  const answer = await terminal.pipedLine(options.maxLength ?? MAX_LENGTH, options.signal);
  const message = await validationMessage(answer, terminal, options, []);
  if (message) throw new InvalidAnswerError(message);
  return answer;
}

/** Runs `validate`, and returns its message if it refuses the answer. */
export async function validationMessage(
  answer: string,
  terminal: Terminal,
  { validate, signal }: PromptOptions,
  interruptKeys: readonly string[],
): Promise<string | undefined> {
  const interrupts = (key: Key) => isOneOf(key, interruptKeys);
  const message = await terminal.attend(validate?.(answer), { interrupts, signal });
  // `false` accepts the answer too, so that `isBad && "message"` works.
  check(
    !message || typeof message === "string",
    "validate must return a message to refuse the answer, or nothing to accept it",
  );
  return message;
}

/** Whether the key is one of these. */
export function isOneOf(key: Key, chords: readonly string[]): boolean {
  const chord = chordOf(key);
  return chords.some((other) => other.toLowerCase() === chord);
}

/** Throws if the key is one of these. */
export function checkInterrupt(key: Key, interruptKeys: readonly string[]): void {
  if (isOneOf(key, interruptKeys)) throw new InterruptedError("SIGINT", chordOf(key));
}

/**
 * Yields `keys`. If they end, it throws an `EndOfInputError` that carries the text typed so far.
 */
export async function* keysUntilAnswered(
  keys: AsyncIterable<Key>,
  typed: () => string,
): AsyncGenerator<Key> {
  try {
    yield* keys;
  } catch (error) {
    throw error instanceof EndOfInputError
      ? new EndOfInputError(typed(), { cause: error.cause })
      : error;
  }
  throw new EndOfInputError(typed());
}
