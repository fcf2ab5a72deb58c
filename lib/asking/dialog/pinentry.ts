// One run of the dialog's program, which shows one window.

import { isGranted, TuckError, variable } from "../../base/mod.ts";
import { abortable } from "../../terminal/abortable.ts";
import { commandLine, ProtocolError, type Reply, ReplyReader } from "./assuan.ts";

/** libgpg-error's codes for the ways in which a person gives no answer. */
const TIMEOUT = 62;
const DECLINED = [/* cancelled */ 99, /* not confirmed */ 114, /* fully cancelled */ 198];
/** ENOTTY. A pinentry that cannot reach the display falls back to a terminal, and finds none. */
const NO_TERMINAL = 32870;
const EXIT_GRACE_MS = 500;
const INSTALL_HINT = "install a graphical pinentry, such as pinentry-gnome3, pinentry-qt or " +
  "pinentry-mac, or name one in TUCK_PINENTRY";

/** How long a dialog may take, in seconds. */
export interface Patience {
  /** For the program to start, and to take each setting. */
  readonly start: number;
  /** For the person to answer. A forgotten window would keep every other tuck waiting. */
  readonly answer: number;
}

/** A window to show. */
export interface Window {
  /** `GETPIN` has a masked field, `CONFIRM` two buttons, and `MESSAGE` one. */
  readonly kind: "GETPIN" | "CONFIRM" | "MESSAGE";
  /** Commands such as `SETDESC`, each with its text. One without a text is not sent. */
  readonly settings: Readonly<Record<string, string | undefined>>;
}

/** What the person did with a window. */
export type Outcome =
  | { readonly kind: "accepted"; readonly text: string; readonly wasRepeated: boolean }
  | { readonly kind: "declined" | "closed" };

/** The dialog's program. There is none by default where there is no display. */
export function dialogProgram(): string | undefined {
  const hasDisplay = variable("DISPLAY") ?? variable("WAYLAND_DISPLAY");
  return variable("TUCK_PINENTRY") ?? (hasDisplay && "pinentry");
}

/** Shows a window and waits for the person. Once `signal` aborts, the window closes. */
export async function showWindow(
  program: string,
  { kind, settings }: Window,
  patience: Patience,
  signal?: AbortSignal,
): Promise<Outcome> {
  signal?.throwIfAborted();
  await using pinentry = new PinentryProcess(program, signal);
  const stuck = new TuckError(`the dialog ${program} does not respond`, { hint: INSTALL_HINT });
  const greeting = await pinentry.reply(patience.start, stuck);
  if (greeting.error) throw failure(program, greeting.error.text);
  for (const [command, text] of Object.entries({ SETTIMEOUT: `${patience.answer}`, ...settings })) {
    if (text === undefined) continue;
    pinentry.send(commandLine(command, text));
    const { error } = await pinentry.reply(patience.start, stuck);
    // Not every pinentry knows every setting. But nobody should answer a question they cannot see.
    if (error && command === "SETDESC") throw failure(program, error.text);
  }
  pinentry.send(commandLine(kind));
  const unanswered = new TuckError("nobody answered the dialog in time");
  const { data, statuses, error } = await pinentry.reply(patience.answer, unanswered);
  if (!error) {
    return { kind: "accepted", text: data, wasRepeated: statuses.includes("PIN_REPEATED") };
  }
  if (error.code === TIMEOUT) throw unanswered;
  if (error.code === NO_TERMINAL) {
    throw failure(program, "it is not graphical, or it cannot reach the display");
  }
  if (!DECLINED.includes(error.code)) throw failure(program, error.text);
  return { kind: statuses.includes("BUTTON_INFO close") ? "closed" : "declined" };
}

function failure(program: string, reason: string): TuckError {
  return new TuckError(`the dialog ${program} cannot be shown: ${reason}`, { hint: INSTALL_HINT });
}

class PinentryProcess implements AsyncDisposable {
  readonly #program: string;
  readonly #signal?: AbortSignal;
  readonly #child: Deno.ChildProcess;
  readonly #commands: WritableStreamDefaultWriter<Uint8Array>;
  readonly #replies: ReplyReader;
  /** Whether it owes a reply. It reads no input meanwhile, so it would miss the end of that. */
  #isBusy = false;

  constructor(program: string, signal?: AbortSignal) {
    this.#program = program;
    this.#signal = signal;
    this.#child = start(program);
    this.#commands = this.#child.stdin.getWriter();
    this.#replies = new ReplyReader(this.#child.stdout);
  }

  send(line: string): void {
    // If the program has ended, reading its reply reports that.
    this.#commands.write(new TextEncoder().encode(`${line}\n`)).catch(() => {});
  }

  /** The next reply. It throws `late` if there is none within `seconds`. */
  async reply(seconds: number, late: TuckError): Promise<Reply> {
    const deadline = Promise.withResolvers<never>();
    const timer = setTimeout(() => deadline.reject(late), seconds * 1000);
    this.#isBusy = true;
    try {
      const arrival = Promise.race([this.#replies.next(), deadline.promise]);
      const reply = await abortable(arrival, this.#signal);
      this.#isBusy = false;
      return reply;
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      throw new TuckError(`the dialog ${this.#program} ${error.message}`, { hint: INSTALL_HINT });
    } finally {
      clearTimeout(timer);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#commands.close().catch(() => {});
    if (this.#isBusy) this.#kill("SIGTERM");
    const timer = setTimeout(() => this.#kill("SIGKILL"), EXIT_GRACE_MS);
    await this.#child.status;
    clearTimeout(timer);
    await this.#replies.cancel();
  }

  #kill(signal: Deno.Signal): void {
    // Its whole process group, since the program may be a script around the real one. Windows has
    // no groups, and Deno signals one only under an unrestricted --allow-run.
    const killsGroup = Deno.build.os !== "windows" && isGranted({ name: "run" });
    try {
      if (killsGroup) Deno.kill(-this.#child.pid, signal);
      else this.#child.kill(signal);
    } catch {
      // It has ended already.
    }
  }
}

function start(program: string): Deno.ChildProcess {
  try {
    return new Deno.Command(program, {
      stdin: "piped",
      stdout: "piped",
      stderr: "null",
      env: { TUCK_TOKEN: "" },
      // In a session of its own it cannot fall back to our terminal. Nor does it get Ctrl-C, which
      // would make an interruption look like a broken dialog.
      detached: true,
    }).spawn();
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    const reason = error instanceof Deno.errors.NotFound ? "is not installed" : "does not start";
    const hint = program.includes(" -")
      ? "TUCK_PINENTRY names a program alone; to give it options, name a script that does"
      : INSTALL_HINT;
    throw new TuckError(`the dialog ${program} ${reason}`, { hint });
  }
}
