// The rule for a question whose answer can be mistyped, such as a passphrase.

const MAX_ATTEMPTS = 3;

/** What an attempt returns when the person's answer was wrong. */
export class WrongAnswer {
  /** A few words to show with the next question, such as "wrong passphrase". */
  readonly reason: string;
  /** What to throw if there is no next question. */
  readonly error: Error;

  constructor(reason: string, error: Error) {
    this.reason = reason;
    this.error = error;
  }
}

/**
 * Runs `attempt` until its answer is right, up to three times.
 *
 * @param isInteractive Whether a person is there to correct the answer. A pipe gets one attempt,
 *   because its next line is the answer to another question.
 * @param attempt Asks the question and tries the answer. From the second attempt on it gets a
 *   complaint about the last answer, to show with the question.
 */
export async function askWithRetries<T>(
  isInteractive: () => boolean | Promise<boolean>,
  attempt: (complaint: string | undefined) => Promise<T | WrongAnswer>,
): Promise<T> {
  let complaint: string | undefined;
  for (let count = 1;; count++) {
    const result = await attempt(complaint);
    if (!(result instanceof WrongAnswer)) return result;
    if (count === MAX_ATTEMPTS || !await isInteractive()) throw result.error;
    complaint = `${result.reason}; try again`;
  }
}
