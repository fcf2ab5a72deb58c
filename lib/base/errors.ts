/** Options of a {@linkcode TuckError}. */
export interface TuckErrorOptions extends ErrorOptions {
  /** What the person can do about it. */
  hint?: string;
}

/** A failure that tuck expects. Its message and hint never hold a secret. */
export class TuckError extends Error {
  /** The name of the error's class. */
  override name = "TuckError";
  /** What the person can do about it. */
  readonly hint?: string;

  /** Makes an error that says what happened and, in `options.hint`, what to do. */
  constructor(message: string, options: TuckErrorOptions = {}) {
    super(message, options);
    this.hint = options.hint;
  }
}

/** The passphrase or the keys do not open the vault. */
export class WrongKeyError extends TuckError {
  /** Always `"WrongKeyError"`. */
  override name = "WrongKeyError";
}

/** The file is not an age file, or is cut short or altered. */
export class DamagedVaultError extends TuckError {
  /** Always `"DamagedVaultError"`. */
  override name = "DamagedVaultError";
}

/** There is no such entry, field or version. */
export class NotFoundError extends TuckError {
  /** Always `"NotFoundError"`. */
  override name = "NotFoundError";
}

/** The input is past one of tuck's limits, which the message names. */
export class LimitError extends TuckError {
  /** Always `"LimitError"`. */
  override name = "LimitError";
}

const FILE_ERROR_HINTS: Readonly<Record<string, string>> = {
  ENOENT: "check the path",
  ENOTDIR: "check the path",
  EISDIR: "name a file, not a folder",
  EACCES: "check the owner and the mode of the file and its folder",
  EPERM: "check the owner and the mode of the file and its folder",
  EROFS: "the file system is mounted read-only",
  ENOSPC: "free some space and try again",
  EDQUOT: "free some space and try again",
  EFBIG: "raise the limit on file size (`ulimit -f`) and try again",
};

/**
 * Turns a failed file operation into a TuckError that starts with `what`. Other errors pass
 * through.
 */
export function fileError(what: string, error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const reason = /^(.*?) \(os error \d+\)/.exec(error.message)?.[1];
  if (reason === undefined) return error;
  // Deno sets no `code` for EFBIG.
  const { code = reason === "File too large" ? "EFBIG" : "" } = error as { code?: string };
  return new TuckError(`${what}: ${reason[0].toLowerCase()}${reason.slice(1)}`, {
    hint: FILE_ERROR_HINTS[code] ?? "check the path and the disk",
    cause: error,
  });
}
