// What a person waits for after Enter, on a pseudo-terminal.

import type { Program } from "../../lib/testing/mod.ts";
import { openVault } from "../../mod.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { installedTuck } from "./installed.ts";
import { compare, type Row } from "./row.ts";
import { inTurns, measured, peakOf, type Sample } from "./timing.ts";

const ROUNDS = 7;
const TYPING_MS = 2000;

export async function measurePrompts(): Promise<Row[]> {
  using box = new Sandbox();
  const vault = await openVault(box.vault, { passphrase: PASSPHRASE });
  await vault.update((entries) => entries.append("mail hunter2"));
  const plain = box.file("plain", vault.plaintext());
  const tuck = await installedTuck(box);
  let added = 0;

  /** Types an answer at each prompt, and times the last Enter until `done` shows or the exit. */
  async function session(argv: string[], prompts: string[], done?: string): Promise<Sample> {
    await using program = await box.spawn(measured(box, argv));
    for (const [i, prompt] of prompts.entries()) {
      if (i > 0) await program.press("enter");
      await program.expect(prompt);
      await type(program, PASSPHRASE);
    }
    const start = performance.now();
    await program.press("enter");
    await (done ? program.expect(done) : program.expectExit(0));
    const ms = performance.now() - start;
    await program.expectExit(0);
    return { ms, peak: peakOf(box) };
  }

  const [get, ageDecrypt, add, ageEncrypt] = await inTurns(
    ROUNDS,
    () => session([tuck, "get", "mail"], ["Password: "], "hunter2"),
    () => session(["age", "-d", box.vault], ["passphrase"], "hunter2"),
    () => session([tuck, "add", `new-${added++}`], ["Password: ", "Secret: ", "Repeat: "]),
    () => session(["age", "-p", "-a", "-o", box.path("out"), plain], ["Enter", "Confirm"]),
  );
  return [
    {
      ...compare("Enter to secret on screen", get.ms, "`age -d`", ageDecrypt.ms, 0.75),
      peak: get.peak,
    },
    {
      ...compare(
        "last Enter of `add` to saved",
        add.ms,
        "`age -d` + `age -p`",
        ageDecrypt.ms + ageEncrypt.ms,
        0.5,
      ),
      peak: add.peak,
    },
  ];
}

async function type(program: Program, text: string): Promise<void> {
  for (const char of text) {
    await new Promise((resume) => setTimeout(resume, TYPING_MS / text.length));
    await program.send(char);
  }
}
