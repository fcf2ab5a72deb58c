import { readLine, type ReadLineOptions } from "./read_line.ts";
import { readPassword, type ReadPasswordOptions } from "./read_password.ts";

/** The two prompts, with a program's own defaults. */
export interface Prompts {
  /** {@linkcode readPassword} with the defaults. Its answers never enter the history. */
  readPassword(prompt: string, options?: ReadPasswordOptions): Promise<string>;
  /** {@linkcode readLine} with the defaults. Each answer joins the history of the next. */
  readLine(prompt: string, options?: ReadLineOptions): Promise<string>;
}

const MAX_HISTORY = 1000;

/** Sets defaults once for `readLine` and `readPassword`. A call's own options override them. */
export function createPrompts(defaults: ReadPasswordOptions & ReadLineOptions = {}): Prompts {
  let history = defaults.history ?? [];
  return {
    readPassword: (prompt, options) => readPassword(prompt, { ...defaults, ...options }),
    async readLine(prompt, options) {
      const answer = await readLine(prompt, { ...defaults, history, ...options });
      if (answer !== "" && answer !== history.at(-1)) {
        history = [...history, answer].slice(-MAX_HISTORY);
      }
      return answer;
    },
  };
}
