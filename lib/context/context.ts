import { type AskMode, clearStatus, CommandPerson } from "../asking/mod.ts";
import { isGranted, MAX_WORK_FACTOR, variable } from "../base/mod.ts";
import { defaultVaultPath } from "../vault/system.ts";
import { ASK_MODES, type Flags, UsageError, wholeNumber } from "./flags.ts";

/** What a context is told about its command. */
export interface CommandFacts {
  /** What a dialog calls it, such as `tuck get mail`. */
  readonly title: string;
  /** Where it asks if neither `--ask` nor TUCK_ASK says. */
  readonly ask?: AskMode;
}

/** One run of a command: its arguments, and the resources to release when it ends. */
export class Context implements Disposable {
  readonly args: readonly string[];
  readonly flags: Flags;
  readonly workFactor?: number;
  /** Whom to ask. */
  readonly person: CommandPerson;
  readonly #resources = new DisposableStack();

  constructor(args: readonly string[], flags: Flags, { title, ask }: CommandFacts) {
    this.args = args;
    this.flags = flags;
    const asker = () => ({ vault: this.vaultPath, command: title });
    this.person = new CommandPerson(chosenAskMode(flags) ?? ask, asker);
    this.person.stdinIsData = this.#readsKeyFromStdin;
    if (flags.stdin) this.reserveStdin();
    const factor = flags["work-factor"];
    if (factor) this.workFactor = wholeNumber(factor, "--work-factor", 1, MAX_WORK_FACTOR);
  }

  get vaultPath(): string {
    return this.flags.vault ?? variable("TUCK_VAULT") ?? defaultVaultPath();
  }

  get #readsKeyFromStdin(): boolean {
    return this.flags.identity?.includes("-") ?? false;
  }

  /** Reserves stdin for the command's input. Questions then go to the controlling terminal. */
  reserveStdin(): void {
    if (this.#readsKeyFromStdin) {
      throw new UsageError("stdin cannot carry both the key and this command's input", {
        hint: "name the key's file, or give it as --identity <(COMMAND)",
      });
    }
    this.person.stdinIsData = true;
  }

  /** Keeps a resource until the command ends. */
  use<T extends Disposable>(resource: T): T {
    return this.#resources.use(resource);
  }

  [Symbol.dispose](): void {
    clearStatus();
    this.person[Symbol.dispose]();
    this.#resources.dispose();
  }
}

/** What `--ask` says, which the parser has checked, or else TUCK_ASK. */
function chosenAskMode(flags: Flags): AskMode | undefined {
  // `gen` needs no permission, and every command comes by here.
  const mayLook = isGranted({ name: "env", variable: "TUCK_ASK" });
  const text = flags.ask ?? (mayLook ? variable("TUCK_ASK") : undefined);
  const mode = ASK_MODES.find((mode) => mode === text);
  if (text === undefined || mode) return mode;
  throw new UsageError("TUCK_ASK is terminal, dialog, auto or never");
}
