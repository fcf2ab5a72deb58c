import { TuckError } from "../base/mod.ts";
import type { Entries, Entry, ReadonlyEntries } from "../entries/mod.ts";
import { generatePassword } from "../secrets/generate.ts";
import type { Screen, Terminal } from "../terminal/device/mod.ts";
import { EndOfInputError, InterruptedError } from "../terminal/errors.ts";
import { chordOf, type Key } from "../terminal/keys/mod.ts";
import { Catalog } from "./catalog.ts";
import { applyChange } from "./changes.ts";
import { isEdited, openForm } from "./form.ts";
import { render } from "./render/mod.ts";
import {
  acceptsKeys,
  type Copied,
  type ExitReason,
  initialState,
  selectedEntry,
  showMessage,
  type Task,
  type ViewerEvent,
  type ViewerState,
} from "./state.ts";
import { mayFollow, update } from "./update/mod.ts";

/**
 * Asks in the viewer. It gives the readings of what was typed, as `readPasswordReadings` does, or
 * `undefined` if the person declines.
 */
export type AskPassphrase = (prompt: string, isNew?: boolean) => Promise<string[] | undefined>;

/** What the viewer needs of the program around it. */
export interface ViewerHost {
  /** The latest entries. */
  readonly entries: ReadonlyEntries;
  /** Why those should not be relied on, if there is a reason. */
  readonly warning?: string;
  /**
   * Applies and saves a change, on top of whatever other processes wrote. Here and below, a
   * `TuckError` is shown, and any other error ends the viewer.
   */
  update<T>(change: (entries: Entries) => T, ask: AskPassphrase): Promise<T>;
  /** Whether another process has saved since the last read or save. It is called on every key. */
  hasChanged(): boolean;
  /** Whether the vault has been locked, which ends the viewer. It is called on every key. */
  wasLocked(): boolean;
  /** Reads the vault again, and gives whether `entries` is new. It throws rather than ask. */
  reload(): Promise<boolean>;
  /** Opens the vault anew, after `reload` has failed. */
  reopen(ask: AskPassphrase): Promise<void>;
  /** Copies to the clipboard. If clearing it then fails, it calls `onClearFailed`. */
  copy(secret: string, onClearFailed: (error: TuckError) => void): Promise<Copied>;
}

/** Options of {@linkcode runViewer}. */
export interface ViewerOptions {
  /** Where to run. */
  terminal: Terminal;
  /** Whether to use colour and other styles. */
  color: boolean;
  /** The title. Default `"tuck"`. */
  title?: string;
  /** An entry to open the form on. The viewer then ends when the form closes. */
  edit?: Entry;
  /** Milliseconds without a key after which a revealed secret is hidden. Default 30 seconds. */
  hideAfter?: number;
  /** Milliseconds without a key after which the viewer ends. Default five minutes. */
  quitAfter?: number;
  /** Called if the viewer ends by itself while a form has edits that were not saved. */
  onEditsLost?: () => void;
}

const TICK_MS = 200;

/**
 * Shows the vault until the person quits, has been idle too long, or locks it. However it ends, the
 * screen is restored first, and then a save under way is waited for.
 *
 * @throws {InterruptedError} on Ctrl-C or a signal.
 * @throws {EndOfInputError} if the terminal closes.
 * @throws {NoTerminalError} if it cannot take the whole screen.
 */
export async function runViewer(
  host: ViewerHost,
  options: ViewerOptions,
): Promise<ExitReason> {
  await using session = new Session(host, options);
  // Let the garbage collector run now. After reading a huge vault, it would delay the first key.
  await new Promise((resume) => setTimeout(resume));
  using screen = options.terminal.fullScreen();
  const reason = await session.run(screen);
  if ((reason === "idle" || reason === "locked") && session.hasUnsavedEdits) {
    options.onEditsLost?.();
  }
  return reason;
}

/** The loop: it feeds events to `update`, does the tasks that result, and draws `render`. */
class Session {
  readonly #host: ViewerHost;
  readonly #terminal: Terminal;
  readonly #ended = new AbortController();
  readonly #typedAhead: Key[] = [];
  #state: ViewerState;
  #screen?: Screen;
  #work?: Promise<void>;
  #answerPassphrase?: (readings: string[] | undefined) => void;
  #inputEnded = false;

  constructor(host: ViewerHost, options: ViewerOptions) {
    const { terminal, color, title = "tuck", hideAfter = 30_000, quitAfter = 300_000 } = options;
    const settings = { title, color, hideAfter, quitAfter, formOnly: options.edit !== undefined };
    const state: ViewerState = {
      ...initialState(new Catalog(host.entries), settings, terminal.size(), Date.now()),
      dialog: options.edit && { kind: "form", form: openForm(options.edit) },
    };
    const [warning, ...more] = [host.warning ?? [], host.entries.warnings()].flat();
    const others = more.length > 0 ? ` (and ${more.length} more)` : "";
    this.#state = warning ? showMessage(state, "bad", warning + others) : state;
    this.#host = host;
    this.#terminal = terminal;
  }

  get hasUnsavedEdits(): boolean {
    const { dialog } = this.#state;
    return dialog?.kind === "form" && isEdited(dialog.form);
  }

  async run(screen: Screen): Promise<ExitReason> {
    this.#screen = screen;
    using stack = new DisposableStack();
    stack.adopt(setInterval(() => this.#handle(), TICK_MS), clearInterval);
    stack.use(this.#terminal.onRedraw((reason) => {
      const resize = { kind: "resize", size: this.#terminal.size() } as const;
      this.#handle(...reason === "resume" ? [{ kind: reason }, resize] : [resize]);
    }));
    this.#handle();
    try {
      for await (const key of this.#terminal.keys({ signal: this.#ended.signal })) {
        if (chordOf(key) === "ctrl+c") throw new InterruptedError();
        if (chordOf(key) === "ctrl+l") this.#terminal.resized();
        else this.#typedAhead.push(key);
        this.#handle();
      }
      await this.#finishWork();
      throw this.#ended.signal.reason ?? new EndOfInputError();
    } catch (error) {
      if (this.#state.done) return this.#state.done;
      throw error;
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#ended.abort();
    await this.#finishWork();
  }

  async #finishWork(): Promise<void> {
    this.#inputEnded = true;
    this.#handle();
    while (this.#work) await this.#work;
  }

  #handle(...events: ViewerEvent[]): void {
    try {
      // Use the wall clock, because timers stand still while a laptop sleeps.
      this.#apply({ kind: "tick", now: Date.now() });
      for (const event of events) this.#apply(event);
      this.#follow();
      while (
        this.#typedAhead.length > 0 && acceptsKeys(this.#state) && !this.#ended.signal.aborted
      ) {
        this.#apply({ kind: "key", key: this.#typedAhead.shift()! });
        this.#follow();
      }
      if (this.#inputEnded) this.#answerPassphrase?.(undefined);
      if (this.#terminal.hasKeys || this.#ended.signal.aborted) return;
      const { rows, cursor } = render(this.#state);
      this.#screen?.draw(rows, cursor);
    } catch (error) {
      this.#ended.abort(error);
    }
  }

  /**
   * Ends the viewer if the vault was locked, once a save under way has finished. Starts to read the
   * vault again if it has changed; keys wait for that, so none gets old data.
   */
  #follow(): void {
    const mayEnd = !this.#ended.signal.aborted && acceptsKeys(this.#state);
    if (mayEnd && this.#host.wasLocked()) this.#apply({ kind: "locked" });
    if (this.#ended.signal.aborted || !mayFollow(this.#state)) return;
    if (this.#host.hasChanged()) this.#apply({ kind: "changed-elsewhere" });
  }

  #apply(event: ViewerEvent): void {
    const before = this.#state;
    const { done, task, passphrase } = this.#state = update(before, event);
    if (done) this.#ended.abort();
    if (event.kind === "reloaded") {
      const { warning } = this.#host;
      if (warning) this.#state = showMessage(this.#state, "bad", warning);
      if (!before.dialog) this.#dropKeysIfCursorMoved(before);
    }
    if (task && task !== before.task) this.#start(task);
    if (passphrase?.answer) {
      const { answer, secret } = passphrase;
      this.#answerPassphrase?.(answer === "given" ? secret.readings : undefined);
    }
  }

  /** Keys that were meant for an entry which has since left the list must not act on the next. */
  #dropKeysIfCursorMoved(before: ViewerState): void {
    const meant = selectedEntry(before)?.name;
    if (meant !== undefined && meant !== selectedEntry(this.#state)?.name) {
      this.#typedAhead.length = 0;
    }
  }

  #start(task: Task): void {
    this.#work = this.#perform(task).catch((error) => {
      if (error instanceof TuckError) return { kind: "failed", error } as const;
      this.#ended.abort(error);
    }).then((event) => {
      this.#work = undefined;
      if (event) this.#handle(event);
    });
  }

  async #perform(task: Task): Promise<ViewerEvent> {
    // Yield so that "Saving…" is drawn first, since the host may block for a while.
    await Promise.resolve();
    const host = this.#host;
    switch (task.kind) {
      case "generate":
        return { kind: "generated", password: generatePassword() };
      case "copy": {
        const warn = (error: TuckError): void => this.#handle({ kind: "clear-failed", error });
        return { kind: "copied", what: task.what, ...await host.copy(task.secret, warn) };
      }
      case "index-sites":
        await this.#state.catalog.indexSites();
        return { kind: "sites-indexed" };
      case "reload":
        return {
          kind: "reloaded",
          catalog: await host.reload() ? await this.#newCatalog() : undefined,
        };
      case "reopen":
        await host.reopen(this.#ask);
        return { kind: "reloaded", catalog: await this.#newCatalog() };
      case "save": {
        const outcome = await host.update(
          (entries) => applyChange(entries, task.change),
          this.#ask,
        );
        return { kind: "saved", outcome, catalog: await this.#newCatalog() };
      }
    }
  }

  /** The host's latest entries, ready for the filter that is set. */
  async #newCatalog(): Promise<Catalog> {
    const catalog = new Catalog(this.#host.entries);
    if (catalog.needsSiteIndex(this.#state.query.text)) await catalog.indexSites();
    return catalog;
  }

  readonly #ask: AskPassphrase = (prompt, isNew) =>
    new Promise((resolve) => {
      this.#apply({ kind: "ask", prompt, isNew });
      this.#answerPassphrase = resolve;
      this.#handle();
    });
}
