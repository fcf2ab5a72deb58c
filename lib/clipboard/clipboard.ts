/** Where a copy goes. A terminal confirms nothing, and tmux passes a copy on to its terminal. */
export type Route = "system" | "tmux" | "terminal";

/** Somewhere to make one copy. */
export interface Clipboard {
  readonly route: Route;
  /** The same for every process that copies to this clipboard. */
  readonly name: string;
  write(text: string): Promise<void>;
  /** Whether it holds `text`, or `undefined` if it cannot say. */
  holds(text: string): Promise<boolean | undefined>;
  /** Empties it, whatever it holds. */
  clear(): Promise<void>;
  /** Removes this copy alone, where a later one does not replace it. */
  withdraw?(): Promise<void>;
}
