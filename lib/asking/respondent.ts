import type { Person } from "../vault/mod.ts";

/** One place where questions are answered: a terminal, a pipe, a dialog or the viewer. */
export type Respondent = Pick<
  Person,
  "interactive" | "secret" | "passphrase" | "newPassphrase" | "text" | "confirm" | "choose"
>;

/** Stands where no question can be asked. Each one fails with `error`. */
export function nobody(error: Error): Respondent {
  const fail = (): Promise<never> => Promise.reject(error);
  return {
    interactive: () => Promise.resolve(false),
    secret: fail,
    passphrase: fail,
    newPassphrase: fail,
    text: fail,
    confirm: fail,
    choose: fail,
  };
}
