import type { TuckError } from "../base/mod.ts";
import type { Entry } from "../entries/mod.ts";
import type { Size } from "../terminal/device/mod.ts";
import { LineEditor, type SecretEditor } from "../terminal/editing/mod.ts";
import type { Key } from "../terminal/keys/mod.ts";
import type { Catalog, Listing } from "./catalog.ts";
import type { Change, Outcome, Undo } from "./changes.ts";
import { fieldNames } from "./fields.ts";
import type { Form } from "./form.ts";
import type { EarlierValue } from "./history.ts";

/** What stays the same while the viewer runs. Times are in milliseconds. */
export interface Settings {
  readonly title: string;
  readonly color: boolean;
  readonly hideAfter: number;
  readonly quitAfter: number;
  /** Whether the viewer ends when its form closes. */
  readonly formOnly?: boolean;
}

/** A cursor in a table, and the first row that shows. */
export interface TablePosition {
  readonly cursor: number;
  readonly top: number;
}

/** The one value that is showing. */
export interface Revealed {
  readonly text: string;
  /** The text wrapped to the window, and the first of those rows that shows. */
  readonly rows: readonly string[];
  readonly scroll: number;
  /** The one-time secret, if the text is its code, which must then keep up with the clock. */
  readonly codeOf?: string;
}

/** What has the keyboard, if not the list or the details. */
export type Dialog =
  | { readonly kind: "filter" }
  | { readonly kind: "help"; readonly top: number }
  | { readonly kind: "remove"; readonly entry: Entry }
  | { readonly kind: "undo"; readonly undo: Undo }
  | FormDialog;

/** An entry being added or edited. */
export interface FormDialog {
  readonly kind: "form";
  readonly form: Form;
  /** Whether the input with the cursor shows its secret. */
  readonly shown?: true;
  /** Set by an Escape with unsaved edits. A second Escape then discards them. */
  readonly confirmingDiscard?: true;
  /** The name of a field to add, while it is being typed. */
  readonly newFieldName?: LineEditor;
  /** Whether bytes that are not UTF-8 were typed into that name. */
  readonly nameLostBytes?: boolean;
}

/** A copy that was made. */
export interface Copied {
  /** How long until the clipboard is cleared. */
  readonly seconds: number;
  /** Whether it went through the terminal, which does not confirm a copy. */
  readonly unconfirmed?: boolean;
}

/** Why the viewer ended. `saved` happens only with `formOnly`. */
export type ExitReason = "quit" | "idle" | "locked" | "saved";

/** A sentence for the status row. */
export interface Message {
  readonly text: string;
  readonly tone: "good" | "bad" | "quiet";
}

/** A side effect that `update` asks the loop to perform. The result comes back as an event. */
export type Task =
  | { readonly kind: "save"; readonly change: Change }
  | { readonly kind: "copy"; readonly secret: string; readonly what: string }
  | { readonly kind: "generate" }
  | { readonly kind: "index-sites" }
  | { readonly kind: "reload" }
  /** Opens the vault anew, asking if need be. `chord` is the key to act on afterwards. */
  | { readonly kind: "reopen"; readonly chord: string };

/** All that the viewer knows. Times are milliseconds since 1970. */
export interface ViewerState {
  readonly settings: Settings;
  readonly size: Size;
  readonly now: number;
  readonly lastKeyAt: number;
  readonly catalog: Catalog;
  readonly query: LineEditor;
  readonly listing: Listing;
  readonly list: TablePosition;
  /** The cursor among the selected entry's fields, while its details show. */
  readonly details?: TablePosition;
  /** The selected entry's earlier values, while they show. They cover the details. */
  readonly history?: { readonly values: readonly EarlierValue[]; readonly place: TablePosition };
  readonly revealed?: Revealed;
  readonly dialog?: Dialog;
  readonly message?: Message;
  readonly clipboard?: Copied & { readonly what: string; readonly clearsAt: number };
  /** Set while the vault has changes that the catalog lacks, so that no old value is given out. */
  readonly outdated?: true;
  readonly undos: readonly Undo[];
  /** The work under way. Keys wait until it is done. */
  readonly task?: Task;
  /** The passphrase that a task is waiting for, and then how it was answered. */
  readonly passphrase?: {
    readonly prompt: string;
    /** Whether it is being chosen, and so must not lack any byte that was typed. */
    readonly isNew?: boolean;
    readonly secret: SecretEditor;
    readonly answer?: "given" | "refused";
  };
  readonly done?: ExitReason;
}

/** Everything that can happen to the viewer. */
export type ViewerEvent =
  | { readonly kind: "key"; readonly key: Key }
  | { readonly kind: "tick"; readonly now: number }
  | { readonly kind: "resize"; readonly size: Size }
  | { readonly kind: "resume" }
  | { readonly kind: "ask"; readonly prompt: string; readonly isNew?: boolean }
  | { readonly kind: "saved"; readonly outcome: Outcome; readonly catalog: Catalog }
  | { readonly kind: "changed-elsewhere" }
  | { readonly kind: "locked" }
  /** It has no catalog if the entries turned out to be the same. */
  | { readonly kind: "reloaded"; readonly catalog?: Catalog }
  | { readonly kind: "sites-indexed" }
  | { readonly kind: "copied"; readonly what: string } & Copied
  | { readonly kind: "clear-failed"; readonly error: TuckError }
  | { readonly kind: "generated"; readonly password: string }
  | { readonly kind: "failed"; readonly error: TuckError };

/** The position at the top of a table. */
export const FIRST_ROW: TablePosition = { cursor: 0, top: 0 };

/** The viewer as it opens. */
export function initialState(
  catalog: Catalog,
  settings: Settings,
  size: Size,
  now: number,
): ViewerState {
  const [query, listing] = [new LineEditor(), catalog.filter("")];
  return {
    settings,
    size,
    now,
    lastKeyAt: now,
    catalog,
    query,
    listing,
    list: FIRST_ROW,
    undos: [],
  };
}

/** The entry under the list's cursor. */
export function selectedEntry({ catalog, listing, list }: ViewerState): Entry | undefined {
  return list.cursor < listing.rows.length ? catalog.entry(listing.rows[list.cursor]) : undefined;
}

/** The field under the cursor, while details show. */
export function selectedField(state: ViewerState): string | undefined {
  return state.details && fieldNames(selectedEntry(state)?.fields ?? {})[state.details.cursor];
}

/** Whether a key can be used now, or must wait for the task. */
export function acceptsKeys({ task, passphrase }: ViewerState): boolean {
  return !task || (passphrase !== undefined && !passphrase.answer);
}

/** The state with a message in the status row. */
export function showMessage(state: ViewerState, tone: Message["tone"], text: string): ViewerState {
  return { ...state, message: { tone, text } };
}

/** The state with an error and its hint in the status row. */
export function showError(state: ViewerState, { message, hint }: TuckError): ViewerState {
  return showMessage(state, "bad", hint ? `${message}; ${hint}` : message);
}
