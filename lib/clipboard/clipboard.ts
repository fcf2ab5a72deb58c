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
  /** Names the text that `write` stored, for `deleteOwnCopy`. */
  ownCopy?: string;
  /** Deletes the text that `write` stored. Only tmux needs it, since tmux keeps every copy. */
  deleteOwnCopy?(): Promise<void>;
}
