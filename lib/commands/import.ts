import { readIdentities } from "../age/mod.ts";
import {
  askWithRetries,
  counted,
  fileError,
  MAX_FILE_BYTES,
  readFile,
  readStream,
  TuckError,
  WrongAnswer,
  WrongKeyError,
} from "../base/mod.ts";
import {
  clearStatus,
  type Context,
  note,
  openForWriting,
  printLines,
  readEntries,
  showStatus,
  UsageError,
} from "../context/mod.ts";
import type { EntryTable } from "../entries/mod.ts";
import { type Import, importEntries, readImport } from "../exchange/mod.ts";
import { readStore } from "../exchange/import/read_store.ts";
import { describeImport, namesMayBePasswords } from "../exchange/import/report.ts";
import { NoTerminalError } from "../terminal/errors.ts";

/** Opens the vault, asking for its passphrase on the first call only. */
type OpenVault = () => Promise<unknown>;

/** `tuck import PATH`. */
export async function run(context: Context): Promise<void> {
  const [path] = context.args;
  if (path === "-") context.reserveStdin();
  if (context.flags["dry-run"]) {
    const entries = once(() => readEntries(context, "the import would create it"));
    return await dryRun(await readPath(context, entries), await entries());
  }
  const open = once(() => openForWriting(context));
  let imported: Import | undefined = await readPath(context, open);
  const { encrypted, warnings } = imported;
  const vault = await open();
  const notes = await vault.update((entries) => {
    showStatus(
      `Adding ${counted(imported!.entries.length + imported!.lines.length, "entry", "entries")}…`,
    );
    const notes = describeImport(imported!, importEntries(entries, imported!));
    // Drop our reference, so that a large export is not still in memory during the save.
    imported = undefined;
    return notes;
  });
  for (const text of notes) note(text);
  if (!encrypted) await adviseDeleting(path, warnings.length > 0);
}

async function adviseDeleting(path: string, hasWarnings: boolean): Promise<void> {
  const isFile = path !== "-" && (await Deno.stat(path).catch(() => undefined))?.isFile;
  if (!isFile) return note("if the export is also in a plaintext file, delete that");
  const check = hasWarnings ? "the warnings and the entries" : "the entries";
  note(`${path} holds your secrets in plaintext; check ${check}, then delete it`);
}

/**
 * Reads the export before the vault is opened, so that a broken one is reported before the
 * passphrase is asked. If the export needs a password of its own, `openVault` runs before that
 * question, because on a pipe the vault's passphrase is always the first line.
 */
async function readPath(context: Context, openVault: OpenVault): Promise<Import> {
  const [path] = context.args;
  const isFolder = path !== "-" && (await reading(path, Deno.stat(path))).isDirectory;
  return await (isFolder ? readFolder(context, openVault) : readFileOrStdin(context, openVault));
}

/** Reads a store such as pass's, which is a folder of encrypted files. */
async function readFolder(context: Context, openVault: OpenVault): Promise<Import> {
  const { person, args: [path], flags: { columns, "key-file": keyPath } } = context;
  if (columns !== undefined) throw new UsageError("--columns is for a CSV file, not a folder");
  const keys = keyPath === undefined ? undefined : async () => {
    const keys = await readIdentities(keyPath, person);
    await openVault();
    return keys;
  };
  const onProgress = (done: number, total: number): void => {
    person.signal?.throwIfAborted();
    showStatus(`Decrypting… ${done} of ${total}`);
  };
  const withoutTrailingSlash = path.replace(/(?<=.)\/+$/, "");
  return await reading(path, readStore(withoutTrailingSlash, { onProgress }, keys));
}

async function readFileOrStdin(context: Context, openVault: OpenVault): Promise<Import> {
  const { person, args: [path], flags: { columns, "key-file": keyPath } } = context;
  const keyFile = keyPath === undefined
    ? undefined
    : await reading(keyPath, readFile(keyPath, MAX_FILE_BYTES));
  const source = path === "-" ? "stdin" : path;
  const askPassword = async (complaint: string | undefined): Promise<string> => {
    await openVault();
    if (!complaint && await person.interactive()) person.note(`${source} is encrypted`);
    const [answer] = await person.secret("Its password: ", complaint).catch((error) => {
      // A KeePass database may have a key file and no password.
      if (keyFile !== undefined && person.gaveNoAnswer(error)) return [""];
      if (path === "-" && error instanceof NoTerminalError) {
        // The usual hint is about the vault's passphrase, which has been given by now.
        throw new TuckError(
          "the export on stdin is encrypted, and there is no terminal to ask its password",
          {
            hint: "name the export's file instead of `-`, and give its password as a line of stdin",
          },
        );
      }
      throw error;
    });
    person.releaseTerminal();
    showStatus("Decrypting…");
    return answer;
  };
  if (path === "-" && Deno.stdin.isTerminal()) {
    note("reading the export from the terminal; Ctrl-D ends it");
  }
  const data = await reading(
    source,
    path === "-"
      ? readStream(Deno.stdin.readable, MAX_FILE_BYTES, source)
      : readFile(path, MAX_FILE_BYTES),
  );
  const onProgress = (done: number): void => showStatus(`Reading… ${done} entries`);
  const options = { source, columns: columns?.split(","), keyFile, onProgress };
  return await askWithRetries(() => person.interactive(), async (complaint) => {
    let wasAnswered = false;
    const password = async (): Promise<string> => {
      const answer = await askPassword(complaint);
      wasAnswered = true;
      return answer;
    };
    try {
      return await reading(source, readImport(data, { ...options, password }));
    } catch (error) {
      // A WrongKeyError before the answer is about the vault, which `askPassword` opens first.
      if (!(error instanceof WrongKeyError && wasAnswered)) throw error;
      return new WrongAnswer(error.message, error);
    }
  });
}

async function dryRun(imported: Import, entries: EntryTable): Promise<void> {
  const before = new Set(entries.names());
  const report = importEntries(entries, imported);
  let added = namesMayBePasswords(imported)
    ? []
    : entries.list().filter(({ name }) => !before.has(name));
  if (imported.passwordReadAs?.includes("username")) {
    added = added.map((entry) => ({ ...entry, fields: { ...entry.fields, username: "(hidden)" } }));
  }
  await printLines(
    Deno.stdout.isTerminal()
      ? (await import("../context/search/mod.ts")).entryRows(added)
      : added.map(({ name }) => name),
  );
  describeImport(imported, report, true).forEach((text) => note(text));
  note("this was a dry run; nothing was saved");
}

/** Awaits a read of `path`, names the path in its error, and then erases the line of progress. */
function reading<T>(path: string, work: Promise<T>): Promise<T> {
  return work.catch((error) => {
    throw fileError(`cannot read ${path}`, error);
  }).finally(clearStatus);
}

function once<T>(work: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => result ??= work();
}
