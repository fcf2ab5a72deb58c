// One run of a plugin's program: finding it, hearing it out, and ending it.

import { variable } from "../../base/mod.ts";
import { type Stanza, UnusableKeyError } from "../age_file.ts";
import type { KeyDialog } from "../key.ts";
import { readStanzas } from "./stanzas.ts";
import { isRunnable, placesOnPath } from "./system.ts";

/** A plugin may rightly be silent while it waits for a touch or a fingerprint. */
const PATIENCE_MS = 60_000;
const REMINDER_MS = 3_000;
/** How long it has to end by itself, and so to let go of its hardware in good order. */
const GRACE_MS = 500;
const STDERR_KEPT = 2048;

/** A running plugin. */
export class PluginProcess implements AsyncDisposable {
  readonly #program: string;
  readonly #dialog?: KeyDialog;
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #stanzas: AsyncGenerator<Stanza>;
  readonly #ending = new AbortController();
  readonly #stderrRead: Promise<void>;
  #stderr = "";

  /** Starts `program`, from PATH, in one of the protocol's state machines. */
  constructor(program: string, machine: string, dialog?: KeyDialog) {
    this.#program = program;
    this.#dialog = dialog;
    this.#child = start(program, machine);
    this.#input = this.#child.stdin.getWriter();
    // A process that it started may keep the pipes open after it has gone.
    const { signal } = this.#ending;
    this.#stanzas = readStanzas(this.#child.stdout.pipeThrough(new TransformStream(), { signal }));
    const write = (text: string): void =>
      void (this.#stderr = (this.#stderr + text).slice(-STDERR_KEPT));
    this.#stderrRead = this.#child.stderr.pipeThrough(new TextDecoderStream(), { signal })
      .pipeTo(new WritableStream({ write })).catch(() => {});
    addEventListener("unload", () => this.#kill(), { signal });
  }

  /** Does not wait. If the plugin has died or does not read, the next `receive` says so. */
  send(text: string): void {
    this.#input.write(new TextEncoder().encode(text)).catch(() => {});
  }

  /** The plugin's next stanza. */
  async receive(patience = PATIENCE_MS): Promise<Stanza> {
    const signal = this.#dialog?.signal;
    signal?.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<IteratorResult<Stanza>>();
    const abort = (): void => reject(signal!.reason);
    const timers = [
      setTimeout(() => this.#dialog?.note(`waiting for ${this.#program}…`), REMINDER_MS),
      setTimeout(() => reject(this.#failure(`said nothing for ${patience / 1000} s`)), patience),
    ];
    signal?.addEventListener("abort", abort);
    this.#stanzas.next().then(resolve, reject);
    try {
      const { done, value } = await promise;
      if (!done) return value;
    } finally {
      timers.forEach(clearTimeout);
      signal?.removeEventListener("abort", abort);
    }
    await this[Symbol.asyncDispose]();
    const { code, signal: killer } = await this.#child.status;
    const lastWords = this.#stderr.trim().split("\n").slice(-3).join(" ");
    throw this.#failure(
      `ended early (${killer ?? `exit ${code}`})${lastWords && `: ${lastWords}`}`,
    );
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#input.close().catch(() => {});
    const timer = setTimeout(() => (this.#kill(), this.#ending.abort()), GRACE_MS);
    await Promise.all([this.#child.status, this.#stderrRead]);
    clearTimeout(timer);
    this.#ending.abort();
  }

  #kill(): void {
    try {
      this.#child.kill("SIGKILL");
    } catch {
      // It has ended already.
    }
  }

  #failure(what: string): UnusableKeyError {
    return new UnusableKeyError(`${this.#program} ${what}`, {
      hint: "check that its device is there, and that `age` can use the key",
    });
  }
}

function start(program: string, machine: string): Deno.ChildProcess {
  const path = placesOnPath(program, variable("PATH") ?? "", Deno.build.os).find(canRun);
  if (path === undefined) {
    throw new UnusableKeyError(`a key needs the plugin ${program}, which is not on PATH`, {
      hint: "install it, in a folder that PATH names in full",
    });
  }
  const { TUCK_TOKEN: _, ...env } = Deno.env.toObject();
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const args = [`--age-plugin=${machine}`];
  try {
    return new Deno.Command(path, { args, env, clearEnv: true, cwd: "/", ...pipes }).spawn();
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    throw new UnusableKeyError(`${path} does not start`, { hint: "run it by hand to see why" });
  }
}

function canRun(path: string): boolean {
  try {
    return isRunnable(Deno.statSync(path), Deno.build.os);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return false;
  }
}
