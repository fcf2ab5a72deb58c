import { writeAll } from "./bytes.ts";
import { fileError, TuckError } from "./errors.ts";

/** Writes a file that only its owner can read, whole or not at all. It never overwrites. */
export async function writeNewFile(path: string, bytes: Uint8Array): Promise<void> {
  try {
    await createSynced(path, bytes);
  } catch (error) {
    throw error instanceof Deno.errors.AlreadyExists
      ? alreadyExists(path)
      : fileError(`cannot write ${path}`, error);
  }
}

/** Refuses a path in use. {@linkcode writeNewFile} does too, but only after the work is done. */
export async function checkNewFile(path: string): Promise<void> {
  if (await Deno.lstat(path).catch(() => undefined)) throw alreadyExists(path);
}

/** {@linkcode writeNewFile} with the system's own errors, for a caller that words them itself. */
export async function createSynced(path: string, bytes: Uint8Array): Promise<void> {
  using _ = surviveSizeLimit();
  const file = await Deno.open(path, { write: true, createNew: true, mode: 0o600 });
  try {
    using _ = file;
    await writeAll(file, bytes);
    await file.sync();
  } catch (error) {
    // A partly written file could be mistaken for a complete one.
    await Deno.remove(path).catch(() => {});
    throw error;
  }
}

function alreadyExists(path: string): TuckError {
  return new TuckError(`${path} already exists`, {
    hint: "tuck never overwrites a file; choose another name, or remove the old one first",
  });
}

/** Past `ulimit -f`, a write kills the process with SIGXFSZ unless that signal is handled. */
function surviveSizeLimit(): Disposable | undefined {
  if (Deno.build.os === "windows") return undefined;
  const ignore = (): void => {};
  Deno.addSignalListener("SIGXFSZ", ignore);
  return { [Symbol.dispose]: () => Deno.removeSignalListener("SIGXFSZ", ignore) };
}
