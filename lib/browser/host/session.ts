import { sha256Of } from "../../base/sha256.ts";
import type { Pairing } from "../pairings.ts";
import { Refusal } from "../protocol/mod.ts";
import { Dialogs } from "./dialogs.ts";
import { HeldVault } from "./held_vault.ts";
import type { HostOptions } from "./options.ts";

/** A message that the host sends unasked. On either, the extension asks for the state again. */
type Signal = "database-locked" | "database-unlocked";

/** What the host knows of one extension, from its exchange of keys on. */
export class Session {
  /** The extension files its pairing under this, so it depends on nothing that a save changes. */
  readonly hash: string;
  readonly vault: HeldVault;
  readonly dialogs: Dialogs;
  /** By a login's id, the page that was sent it. A request for its code names no page. */
  readonly pagesOfCodes: Map<string, string> = new Map();
  readonly #options: HostOptions;
  readonly #signal: (signal: Signal) => void;
  #pairing?: Pairing;
  #isPairing = false;
  /** What the extension was last told of the vault. A signal that repeats it empties its forms. */
  #reported?: "open" | "locked";

  constructor(options: HostOptions, signal: (signal: Signal) => void) {
    this.#options = options;
    this.#signal = signal;
    this.hash = sha256Of(`tuck ${options.vault}`).toHex();
    this.dialogs = new Dialogs(options);
    this.vault = new HeldVault(options, this.dialogs, (state) => this.#announce(state));
  }

  /** The pairing that the extension has proved. */
  get pairing(): Pairing | undefined {
    return this.#pairing;
  }

  /**
   * Refuses unless the extension is to take the vault for open.
   *
   * @param knownHashes the vaults that the extension has a pairing for, if it says.
   */
  async reportState(isClick: boolean, knownHashes: unknown): Promise<void> {
    // The extension offers Connect only for an open vault. Pairing unlocks it, so one click will
    // do.
    const isOpen = await this.#hasYetToPair(knownHashes) || await this.vault.tryOpen(isClick);
    this.#reported = isOpen ? "open" : "locked";
    if (!isOpen) throw this.vault.refusal();
  }

  /** Refuses unless one of `keys` proves a pairing, or without them, one has been proved. */
  async requirePairing(keys?: readonly unknown[]): Promise<void> {
    const { pairings, vault } = this.#options;
    await this.#checkPairing();
    if (keys) {
      this.#pairing = await pairings.provenBy(keys.filter((key) => typeof key === "string"), vault);
    }
    if (!this.#pairing) throw new Refusal("notPaired", "this browser is not paired with tuck");
  }

  /** Pairs the extension that has `key`, if the person agrees and can open the vault. */
  async pair(key: string): Promise<Pairing> {
    const { browser, pairings, vault } = this.#options;
    if (this.#isPairing) throw new Refusal("denied", "tuck's dialog is already asking");
    this.#isPairing = true;
    try {
      const isAllowed = await this.dialogs.confirm(
        `Let the extension in ${browser} fill and save logins? ` +
          "Say yes only if you have just clicked Connect there.",
      );
      if (!isAllowed) throw new Refusal("denied", "the pairing was declined");
      await this.vault.unlock();
      return this.#pairing = await pairings.add(browser, vault, key);
    } finally {
      this.#isPairing = false;
    }
  }

  /** Notices a forgotten pairing, `tuck lock` and the passing of time. */
  async watch(): Promise<void> {
    await this.#checkPairing();
    this.vault.watch();
  }

  /** Closes any dialog, and forgets the vault once a save that is under way has finished. */
  async close(): Promise<void> {
    this.#reported = undefined;
    await Promise.all([this.dialogs.close(), this.vault.close()]);
  }

  async #hasYetToPair(knownHashes: unknown): Promise<boolean> {
    if (this.#pairing) return false;
    if (Array.isArray(knownHashes) && !knownHashes.includes(this.hash)) return true;
    const { browser, pairings, vault } = this.#options;
    return !(await pairings.list()).some((one) => one.browser === browser && one.vault === vault);
  }

  async #checkPairing(): Promise<void> {
    const pairing = this.#pairing;
    if (!pairing || await this.#options.pairings.stillHolds(pairing)) return;
    this.#pairing = undefined;
    // The signal that follows makes the extension drop its logins, and offer Connect again.
    this.vault.forget();
  }

  #announce(state: "open" | "locked"): void {
    if (this.#reported === undefined || this.#reported === state) return;
    this.#reported = state;
    this.#signal(state === "open" ? "database-unlocked" : "database-locked");
  }
}
