import { TuckError } from "../base/mod.ts";
import { nobody, type Respondent } from "./respondent.ts";

/** A program on the whole screen, such as the viewer, which shows questions and notes itself. */
export interface Overlay {
  /**
   * Asks with a mask. The result is that of `readPasswordReadings`, with the answer first. An
   * answer that `isNew` will be used to encrypt, so it must be exactly what was typed.
   */
  secret(prompt: string, isNew?: boolean): Promise<string[]>;
  note(message: string): void;
}

/** Asks through an overlay. It is not `interactive`, since the overlay offers its own retry. */
export function overlayRespondent(overlay: Overlay): Respondent {
  const text = async (prompt: string): Promise<string> => (await overlay.secret(prompt))[0];
  return {
    ...nobody(new TuckError("the viewer cannot ask this question")),
    secret: (prompt) => overlay.secret(prompt),
    passphrase: (prompt) => overlay.secret(prompt),
    async newPassphrase(prompt) {
      const [passphrase] = await overlay.secret(prompt, true);
      if ((await overlay.secret("Repeat: ", true))[0] === passphrase) return passphrase;
      throw new TuckError("the two answers differ; nothing was saved");
    },
    text,
    confirm: async (prompt) => /^y(es)?$/i.test(await text(`${prompt}[y/N] `)),
  };
}
