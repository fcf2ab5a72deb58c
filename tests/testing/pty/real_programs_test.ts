import assert from "node:assert/strict";
import { spawn } from "../../../lib/testing/mod.ts";
import { missing } from "../../support/programs.ts";
import { Capture } from "../fixtures.ts";

Deno.test("age -p takes a passphrase twice, and age -d opens the file with it", {
  ignore: missing("age"),
}, async () => {
  const log = new Capture();
  const options = { log, timeout: 120_000 };
  await using lock = await spawn(
    ["sh", "-c", "echo treasure > note; exec age -p -o note.age note"],
    {
      ...options,
      temporaryCwd: true,
    },
  );
  await lock.dialogue([
    { expect: "Enter passphrase", sendSecret: "Éç🔑 hunter2" },
    { expect: "Confirm passphrase", sendSecret: "Éç🔑 hunter2" },
  ]);
  await lock.expectExit(0);

  await using unlock = await spawn(["age", "-d", "note.age"], { ...options, cwd: lock.cwd });
  await unlock.sendSecret("Éç🔑 hunter2");
  await unlock.expectScreen("treasure");
  await unlock.expectExit(0);
  assert.doesNotMatch(log.text + lock.output() + unlock.output(), /hunter2/);
});

Deno.test("bash edits a line, recalls it, takes a paste and interrupts a job", {
  ignore: missing("bash"),
}, async () => {
  await using bash = await spawn(["bash", "--norc", "--noprofile"], {
    env: { PS1: "ready> ", HISTFILE: "", INPUTRC: "/dev/null", PROMPT_COMMAND: undefined },
    columns: 20,
  });
  await bash.expectInput();
  await bash.sendLine("echo $((6 * 7)) is the answer");
  await bash.expectScreen("42 is the answer\nready>");
  await bash.expectScreen("echo $((6 * 7)) is the answer");
  await bash.press(["up", "ctrl+w"]);
  await bash.paste("sum");
  await bash.press("enter");
  await bash.expectScreen("42 is the sum\nready>");

  await bash.sendLine("sh -c 'echo job $$; exec sleep 600'");
  await bash.expect(/job \d+/);
  await bash.press("ctrl+c");
  await bash.expect("ready> ");
  await bash.endInput();
  await bash.expectExit(130);
});
