// One run of a plugin's program: finding it, exchanging stanzas with it, and ending it.

import { variable } from "../../base/mod.ts";
import { type Stanza, UnusableKeyError } from "../age_file.ts";
import type { KeyDialog } from "../key.ts";
import { readStanzas } from "./stanzas.ts";
import { isRunnable, placesOnPath } from "./system.ts";

/** This long, because a plugin is silent while it waits for a touch or a fingerprint. */
const TIMEOUT_MS = 60_000;
const REMINDER_MS = 3_000;
/** How long a plugin has to release its hardware and exit before it is killed. */
const GRACE_MS = 500;
const MAX_STDERR_LENGTH = 2048;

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
  constructor(program: string, stateMachine: string, dialog?: KeyDialog) {
    this.#program = program;
    this.#dialog = dialog;
    this.#child = start(program, stateMachine);
    this.#input = this.#child.stdin.getWriter();
    // A child of the plugin may keep the pipes open after the plugin exits, so reading can be
    // aborted.
    const { signal } = this.#ending;
    this.#stanzas = readStanzas(this.#child.stdout.pipeThrough(new TransformStream(), { signal }));
    const write = (text: string): void => {
      this.#stderr = (this.#stderr + text).slice(-MAX_STDERR_LENGTH);
    };
    this.#stderrRead = this.#child.stderr.pipeThrough(new TextDecoderStream(), { signal })
      .pipeTo(new WritableStream({ write })).catch(() => {});
    addEventListener("unload", () => this.#kill(), { signal });
  }

  /** Does not wait. If the plugin has died or does not read, the next `receive` says so. */
  send(text: string): void {
    this.#input.write(new TextEncoder().encode(text)).catch(() => {});
  }

  /** The plugin's next stanza. */
  async receive(timeoutMs = TIMEOUT_MS): Promise<Stanza> {
    const signal = this.#dialog?.signal;
    signal?.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<IteratorResult<Stanza>>();
    const abort = (): void => reject(signal!.reason);
    const timers = [
      setTimeout(() => this.#dialog?.note(`waiting for ${this.#program}…`), REMINDER_MS),
      setTimeout(() => reject(this.#failure(`said nothing for ${timeoutMs / 1000} s`)), timeoutMs),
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
    throw await this.#endedEarly();
  }

  async #endedEarly(): Promise<UnusableKeyError> {
    await this[Symbol.asyncDispose]();
    const { code, signal } = await this.#child.status;
    const lastLines = this.#stderr.trim().split("\n").slice(-3).join(" ");
    return this.#failure(
      `ended early (${signal ?? `exit ${code}`})${lastLines && `: ${lastLines}`}`,
    );
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#input.close().catch(() => {});
    const timer = setTimeout(() => {
      this.#kill();
      this.#ending.abort();
    }, GRACE_MS);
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

function start(program: string, stateMachine: string): Deno.ChildProcess {
  const path = placesOnPath(program, variable("PATH") ?? "", Deno.build.os).find(canRun);
  if (path === undefined) {
    throw new UnusableKeyError(`a key needs the plugin ${program}, which is not on PATH`, {
      hint: "install it, in a folder that PATH names in full",
    });
  }
  // The token of an unlocked shell opens the vault, and a plugin has no need of it.
  const { TUCK_TOKEN: _, ...env } = Deno.env.toObject();
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const args = [`--age-plugin=${stateMachine}`];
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
