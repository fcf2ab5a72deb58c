import { MAX_WORK_FACTOR } from "../base/mod.ts";
import { type Invocation, UsageError, wholeNumber } from "./arguments.ts";
import { vaultPath } from "./environment.ts";
import { clearStatus } from "./output.ts";
import { TerminalPerson } from "./person.ts";
import type { Flags } from "./table.ts";

/** One run of a command: its arguments, and what it holds until it ends. */
export class Context implements Disposable {
  readonly args: readonly string[];
  readonly flags: Flags;
  readonly workFactor?: number;
  /** Whom to ask. */
  readonly person: TerminalPerson = new TerminalPerson();
  readonly #resources = new DisposableStack();

  constructor({ args, flags }: Invocation) {
    this.args = args;
    this.flags = flags;
    this.stdinIsData = flags.stdin === true;
    const factor = flags["work-factor"];
    if (factor) this.workFactor = wholeNumber(factor, "--work-factor", 1, MAX_WORK_FACTOR);
  }

  get vaultPath(): string {
    return vaultPath(this.flags);
  }

  /** Says that stdin carries data, so that questions go to the controlling terminal. */
  set stdinIsData(isData: boolean) {
    const holdsKey = this.flags.identity?.includes("-") ?? false;
    if (isData && holdsKey) {
      throw new UsageError("stdin cannot carry both the key and this command's input", {
        hint: "name the key's file, or give it as --identity <(COMMAND)",
      });
    }
    this.person.stdinIsData = isData || holdsKey;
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
