import assert from "node:assert/strict";
import { fakeProgram, type Program, type ProgramEvent, spawn } from "../../../lib/testing/mod.ts";
import { replay } from "../../../lib/testing/mod.ts";
import { missing } from "../../support/programs.ts";
import { fc, runs } from "../../support/property.ts";
import { Capture, failure, sh, wire } from "../fixtures.ts";

Deno.test("observers, the tee and the log follow a run", async () => {
  const events: ProgramEvent[] = [];
  const [tee, log] = [new Capture(), new Capture()];
  await using app = await fakeProgram(
    [{ output: "\x1b[1mName: " }, { input: "Ada\r" }, { signal: "SIGINT" }, { exit: 2 }],
    { observers: [(event) => events.push(event)], tee, log },
  );
  await app.expect("Name: ");
  await app.sendLine("Ada");
  await failure(app.expect(/Hi/, { timeout: 0 }), "timeout");
  await app.resize(40, 10);
  await app.signal("SIGINT");

  assert.equal(tee.text, "\x1b[1mName: ");
  assert.deepEqual(
    log.text.trimEnd().split("\n").map((line) => line.replace(/^ +\d+\.\d{3} /, "")),
    [
      'receive "\\x1b[1mName: "',
      'expect  "Name: ": met',
      'send    "Ada\\r"',
      "expect  /Hi/: failed",
      "resize  40x10",
      "signal  SIGINT",
      "exit    exited with code 2",
    ],
  );
  assert.equal(
    events.map(({ type }) => type).join(),
    "receive,expect,send,expect,resize,signal,exit",
  );
  assert.deepEqual(events, events.toSorted((a, b) => a.time - b.time));
});

Deno.test("an observer that throws does not stop the run, and disposal reports it", async () => {
  const app = await sh("echo one", { observers: [() => assert.fail("mine")] });
  await app.expect("one");
  await assert.rejects(app.close(), /mine/);
});

Deno.test("a log that cannot be opened is an error at the start", async () => {
  await assert.rejects(spawn(["true"], { log: "/no/such/folder/log" }), Deno.errors.NotFound);
});

const LOGIN = `printf 'User: '; read user; stty -echo; printf 'Password: '; read secret
  echo "Hi, $user"; read go; stty size; exec sleep 600`;

async function logIn(app: Program, secret: string) {
  await app.expect("User: ");
  await app.sendLine("Ada");
  await app.expect("Password: ");
  await app.sendSecret(secret);
  await app.expect("Hi, Ada\r\n");
  await app.resize(30, 6);
  await app.press("enter");
  await app.expect("6 30\r\n");
  await app.signal("SIGTERM");
  assert.deepEqual(await app.expectExit(), { code: 143, signal: "SIGTERM" });
  return app.screen({ trim: false });
}

async function recordLogin(record: string | Capture) {
  await using app = await sh(LOGIN, { record, columns: 40, rows: 10 });
  return await logIn(app, "hunter2");
}

Deno.test("a recording replays as a fake, with any secret", async () => {
  const record = new Capture();
  const screen = await recordLogin(record);
  assert.doesNotMatch(record.text, /hunter2/);
  await using app = await replay(record.text);
  assert.equal(app.screen({ trim: false }).length, 41 * 10 - 1);
  assert.equal(await logIn(app, "another"), screen);
});

Deno.test("a replay checks what it is sent", async () => {
  const record = new Capture();
  await recordLogin(record);
  await using app = await replay(record.text);
  const error = await failure(app.sendLine("Bob"), "mismatch");
  assert.match(error.message, /expected "Ada\\r", but was sent "Bob\\r"/);
  await failure(app.signal("SIGTERM"), "mismatch");
  await app.send("Ada\rpassword\r");
  await failure(app.resize(31, 6), "mismatch");
});

Deno.test("a recording is a private file that asciinema plays", {
  ignore: missing("asciinema"),
}, async () => {
  await using shell = await spawn(["sh"], { temporaryCwd: true });
  const path = `${shell.cwd}/login.cast`;
  await recordLogin(path);
  assert.equal(Deno.statSync(path).mode! & 0o777, 0o600);
  await using player = await spawn(["asciinema", "play", "--speed", "1000", path], {
    env: { ASCIINEMA_CONFIG_HOME: shell.cwd, LC_ALL: "C.UTF-8" },
    timeout: 60_000,
  });
  await player.expectExit(0);
  assert.equal(player.screen(), "User: Ada\nPassword: Hi, Ada\n6 30");
});

Deno.test("text that is not a recording is refused by its line, without quoting it", async () => {
  const header = '{"version":2,"width":80,"height":24}\n';
  const faults = {
    "": "line 1 of the recording is not JSON",
    "null": "line 1 of the recording is not an asciicast v2 header",
    '{"version":3,"width":80,"height":24}': "line 1 of the recording is not an asciicast v2 header",
    [`${header}\n[1,"o","cut`]: "line 3 of the recording is not JSON",
    [`${header}[1,"o"]`]: "line 2 of the recording is not [time, code, text]",
  };
  for (const [text, message] of Object.entries(faults)) {
    await assert.rejects(replay(text), { name: "SyntaxError", message });
  }
  await using app = await replay(`\ufeff${header}[1,"m","note"]\r\n[2,"o","hi"]\r\n`);
  assert.deepEqual([await app.expectExit(), app.screen()], [{ code: 0 }, "hi"]);
});

Deno.test("a fake takes its input in any pieces, and refuses the rest", async () => {
  await using app = await fakeProgram([{ input: "ab" }, { input: /\d+\r/ }, {
    output: "\x1b[6nok",
  }]);
  await app.expectInput();
  await app.send("a");
  await app.send("b1");
  await failure(app.sendLine("x"), "mismatch");
  assert.match((await failure(app.send("12\rmore"), "mismatch")).message, /expected no more input/);
  await app.expect("ok");
  await assert.rejects(fakeProgram([{ output: "a", input: "b" }]), /step 1 needs one of/);
});

Deno.test("the tee copies any bytes as they are, in any chunks, apart from secrets", async () => {
  const secret = [...new TextEncoder().encode("ZQ🔑")];
  const noise = fc.array(fc.constantFrom(0, 0x41, 0xe9, 0xc3, 0xa9, 0xed, 0xb2, 0x80, 0xf0, 0xff));
  await fc.assert(
    fc.asyncProperty(noise, noise, fc.integer({ min: 1, max: 9 }), async (before, after, size) => {
      const tee = new Capture();
      const { app, print } = await wire({ tee, secrets: ["ZQ🔑"] });
      const all = Uint8Array.of(...before, ...secret, ...after, 0xf0, 0x9f);
      for (let at = 0; at < all.length; at += size) await print(all.slice(at, at + size));
      await app.close();
      const hidden = new TextEncoder().encode("[secret]");
      assert.deepEqual(tee.bytes, [...before, ...hidden, ...after, 0xf0, 0x9f]);
    }),
    runs(60),
  );
});

Deno.test("the tee and the log can add to their files", async () => {
  await using owner = await spawn(["cat"], { temporaryCwd: true });
  const [tee, log, record] = ["tee", "log", "record"].map((name) => `${owner.cwd}/${name}`);
  for (const append of [true, false, true]) {
    await using app = await sh("printf '\\351'", { tee, log, record, append });
    await app.expectExit(0);
  }
  assert.deepEqual([...Deno.readFileSync(tee)], [0xe9, 0xe9]);
  assert.equal(Deno.readTextFileSync(log).match(/exited/g)!.length, 2);
  assert.equal(Deno.readTextFileSync(record).match(/version/g)!.length, 1);
});
