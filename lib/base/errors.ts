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
