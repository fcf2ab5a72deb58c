// The dialog by itself, against scripted programs.

import assert from "node:assert/strict";
import { DialogPerson } from "../../lib/asking/dialog/mod.ts";
import { Sandbox } from "../support/cli.ts";
import { CANCEL, enters, fakePinentry, YES } from "../support/pinentry.ts";

const ASKER = { vault: "/v.age", command: "tuck get mail" };
const WHO = "%0A%0AVault: /v.age%0ACommand: tuck get mail";
const NEEDS_SECRET = `SETDESC tuck needs a passphrase or a PIN.${WHO}`;
const NEEDS_DECISION = `SETDESC tuck needs your decision.${WHO}`;

/** Runs a test with the turn's lock in a sandbox. */
function test(name: string, body: (box: Sandbox) => Promise<void>) {
  Deno.test(name, async () => {
    using box = new Sandbox();
    const before = Deno.env.get("XDG_RUNTIME_DIR") ?? "";
    Deno.env.set("XDG_RUNTIME_DIR", box.path("run"));
    await body(box).finally(() => Deno.env.set("XDG_RUNTIME_DIR", before));
  });
}

function scripted(box: Sandbox, ...steps: string[]) {
  const { program, windows } = fakePinentry(box, ...steps);
  return { person: new DialogPerson(ASKER, { program }), windows };
}

test("an answer arrives exactly, however it is escaped and split", async (box) => {
  const { person } = scripted(
    box,
    enters(" 100%25 a+b%0D%0Aé "),
    `printf '# hello\\nS PASSWORD_FROM_CACHE\\nD gr\\303\\nD \\274n\\r\\nOK done\\n'`,
  );
  assert.deepEqual(await person.secret("PIN: "), [" 100% a+b\r\né "]);
  assert.equal(await person.text("Name: "), "grün");
});

test("notes, a complaint and an empty passphrase are shown in place", async (box) => {
  const { person, windows } = scripted(box, YES, enters("a"), enters("b"));
  person.note("trying the key in k");
  assert.deepEqual(await person.passphrase("Password: ", "wrong <b>"), ["a"]);
  await person.secret("age-plugin-x: PIN_1? ");
  const withNote = `${NEEDS_SECRET}%0A%0Atrying the key in k`;
  assert.deepEqual(windows(), [
    [withNote, "SETPROMPT Password:", "SETERROR wrong ‹b>", "GETPIN"],
    [withNote, "SETPROMPT Password:", "SETERROR the passphrase is empty; try again", "GETPIN"],
    [`${NEEDS_SECRET}%0A%0Aage-plugin-x: PIN_1?`, "SETPROMPT Answer:", "GETPIN"],
  ]);
});

test("names stay text, and a long one never pushes the question out", async (box) => {
  const { program, windows } = fakePinentry(box, CANCEL, CANCEL);
  const command = "tuck get a\nCONFIRM\r%0A\u202e";
  await new DialogPerson({ vault: "v", command }, { program }).confirm("Sure? ");
  await new DialogPerson({ vault: "🔑%".repeat(900), command }, { program }).confirm("Sure? ");
  const [[plain], [long]] = windows();
  const end = "%0ACommand: tuck get a␊CONFIRM␍%250A<U+202E>%0A%0ASure?";
  assert.equal(plain, `SETDESC tuck needs your decision.%0A%0AVault: v${end}`);
  assert.ok(long.endsWith(end) && long.includes("…"), long);
  assert.ok(new TextEncoder().encode(long).length <= 1000);
});

test("a new passphrase is typed twice, in one window or in two", async (box) => {
  const steps = [`echo 'S PIN_REPEATED'; ${enters("a")}`, ...["b", "b", "c", "d"].map(enters)];
  const { person } = scripted(box, ...steps);
  assert.equal(await person.newPassphrase("New: "), "a");
  assert.equal(await person.newPassphrase("New: "), "b");
  await assert.rejects(person.newPassphrase("New: "), { message: "the two answers differ" });
});

test("only Yes confirms, and a choice is never made by default", async (box) => {
  const close = `echo 'S BUTTON_INFO close'; ${CANCEL}`;
  const notConfirmed = "echo 'ERR 83886194 Not confirmed'";
  const steps = [YES, CANCEL, notConfirmed, CANCEL, YES, CANCEL, CANCEL, close];
  const { person, windows } = scripted(box, ...steps);
  for (const answer of [true, false, false]) assert.equal(await person.confirm("Sure? "), answer);
  const choose = () => person.choose("Which? ", ["ours", "theirs"]);
  assert.equal(await choose(), 1);
  await assert.rejects(choose, { message: "the dialog was cancelled" });
  await assert.rejects(choose, { message: "the dialog was cancelled" });
  const which = `${NEEDS_DECISION}%0A%0AWhich?%0A`;
  assert.deepEqual(windows().slice(2, 5), [
    [`${NEEDS_DECISION}%0A%0ASure?`, "SETOK Yes", "SETCANCEL No", "CONFIRM"],
    [`${which}→ 1. ours%0A  2. theirs`, "SETOK Choose 1", "SETCANCEL Next", "CONFIRM"],
    [`${which}  1. ours%0A→ 2. theirs`, "SETOK Choose 2", "SETCANCEL Cancel", "CONFIRM"],
  ]);
});

test("a broken dialog is an error that quotes none of its data", async (box) => {
  const answering = (step: string) =>
    `echo OK; while read -r line; do
    if [ "$line" = CONFIRM ]; then ${step}; else echo OK; fi; done`;
  for (
    const [script, problem] of [
      ["exit 1", "ended without an answer"],
      ["echo hunter2", "does not speak pinentry's protocol"],
      ["yes '#'", "sent too long an answer"],
      ["echo 'ERR 1 No display'", "cannot be shown: No display"],
      ["echo OK; while read -r line; do echo 'ERR 275 Unknown'; done", "cannot be shown: Unknown"],
      [answering("echo 'D hunter2'; exit"), "ended without an answer"],
      [answering(enters("hunter%FF")), "sent an answer that is not UTF-8"],
      [answering("echo 'ERR 83886246 Locale <Pinentry>'"), "cannot be shown: Locale"],
      [
        answering("echo 'ERR 83918950 Inappropriate ioctl for device <Pinentry>'"),
        "cannot be shown: it is not graphical, or it cannot reach the display",
      ],
    ]
  ) {
    const program = box.file("broken", `#!/bin/sh\n${script}\n`, 0o700);
    await assert.rejects(new DialogPerson(ASKER, { program }).confirm("Sure? "), {
      message: `the dialog ${program} ${problem}`,
    });
  }
});

test("a dialog that hangs is ended, even if it ignores SIGTERM", async (box) => {
  const silent = box.file("silent", "#!/bin/sh\ntrap '' TERM; exec sleep 600\n", 0o700);
  const stuck = new DialogPerson(ASKER, { program: silent, patience: { start: 0.1, answer: 300 } });
  await assert.rejects(stuck.secret("PIN: "), { message: `the dialog ${silent} does not respond` });
  for (
    const [step, answer] of [["sleep 600", 0.1], ["echo 'ERR 83886142 Timeout'", 300]] as const
  ) {
    const { program } = fakePinentry(box, step);
    const person = new DialogPerson(ASKER, { program, patience: { start: 20, answer } });
    await assert.rejects(person.secret("PIN: "), { message: "nobody answered the dialog in time" });
  }
});

test("one dialog waits for another's turn, and the wait can be aborted", async (box) => {
  const { program, windows } = fakePinentry(box);
  const abort = new AbortController();
  using first = new DialogPerson(ASKER, { program });
  using second = new DialogPerson(ASKER, { program });
  assert.equal(await first.takeTurn(), false);
  const aborted = new DialogPerson(ASKER, { program, signal: abort.signal }).confirm("Sure? ");
  const turn = second.takeTurn();
  abort.abort(new Error("the browser left"));
  await assert.rejects(aborted, { message: "the browser left" });
  first[Symbol.dispose]();
  assert.deepEqual([await turn, windows()], [true, []]);
  second[Symbol.dispose]();
  assert.deepEqual([...Deno.readDirSync(box.path("run/tuck-turns"))], []);
});
