import assert from "node:assert/strict";
import { END, fakeProgram, type ProgramEvent } from "../../lib/testing/mod.ts";
import { Capture, failure, sh, wire } from "./fixtures.ts";

function watchers() {
  const events: ProgramEvent[] = [];
  const [tee, log, record] = [new Capture(), new Capture(), new Capture()];
  const options = { tee, log, record, observers: [(event: ProgramEvent) => events.push(event)] };
  return {
    options,
    tee,
    events,
    all: () => tee.text + log.text + record.text + Deno.inspect(events),
  };
}

Deno.test("sendSecret waits for echo to be off", async () => {
  const script = `printf 'Password: '; until [ -e go ]; do sleep 0.02; done
    stty -echo; read secret; echo "got \${#secret}"`;
  await using app = await sh(script, { temporaryCwd: true });
  await app.expect("Password: ");
  const error = await failure(app.sendSecret("too early", { timeout: 50 }), "timeout");
  assert.match(error.message, /50 ms waiting for echo to be turned off/);

  const sending = app.sendSecret("hunter2");
  Deno.writeTextFileSync(`${app.cwd}/go`, "");
  await sending;
  await app.expectExit(0);
  assert.equal(app.output(), "Password: got 7\r\n");
});

Deno.test("a secret that comes back in two chunks is in no log, recording or error", async () => {
  const secret = "ZQXJ🔑WVKY";
  const bytes = new TextEncoder().encode(`<${secret}>`);
  for (let cut = 1; cut < bytes.length; cut++) {
    const { options, tee, all } = watchers();
    const { app, print, sent } = await wire(options);
    await app.sendSecret(secret);
    await print(bytes.subarray(0, cut));
    await app.send("between");
    await print(bytes.subarray(cut));
    await app.expect(secret);
    const error = await failure(app.expect(`${secret}!`, { timeout: 0 }), "timeout");
    await app.close();

    assert.equal(sent[0], `${secret}\r`);
    assert.deepEqual([tee.text, error.screen], ["<[secret]>", "<[secret]>"]);
    assert.doesNotMatch(all() + error.message + Deno.inspect(app), /[ZQXJWVKY]|🔑/u);
  }
});

Deno.test("a secret is hidden when it is wrapped, coloured or framed", async () => {
  const drawings = [
    "....ZQXJ WVKY",
    "ZQ\x1b[1;31mXJ \x1b(BWV\x1b[0mKY",
    "ZQXJ WVK \rY",
    "│ ZQXJ │\r\n│ WVKY │",
    "\x1b[1;5HZQX\x1b[2;5HJ WVKY",
    "\x1b]0;ZQXJ WVKY\x07",
    "......ZQXJ WVKY\r\n\r\n",
  ];
  for (const output of drawings) {
    const { options, all } = watchers();
    const script = [...output].map((character) => ({ output: character }));
    const app = await fakeProgram(script, {
      ...options,
      secrets: ["ZQXJ WVKY"],
      columns: 8,
      rows: 3,
    });
    const error = await failure(app.expect("never"), "ended");
    await app.close();
    assert.doesNotMatch(all() + error.message, /[ZQXJWVKY]/, JSON.stringify(output));
    assert.match(all(), /\[secret\]/);
  }
});

Deno.test("secrets that overlap or contain each other are all hidden", async () => {
  const { options, tee } = watchers();
  const script = [..."1 ZQ 2 ZQXJ 3 ZQXJWV 4 KYKYKY"].map((output) => ({ output }));
  await using _ = await fakeProgram(script, {
    ...options,
    secrets: ["ZQ", "ZQXJ", "XJWV", "KYKY"],
  });
  assert.equal(tee.text.replace(/(\[secret\])+/g, "*"), "1 * 2 * 3 * 4 *");
});

Deno.test("a secret is hidden in patterns, plain sends and other people's errors", async () => {
  const secret = 'ZQ."X\\J';
  const { options, all } = watchers();
  const { app, writer } = await wire({ ...options, secrets: [secret] });
  await app.sendLine(`login ${secret}`);
  const patterns = [secret, /ZQ\."X\\J/, (text: string) => text === 'ZQ."X\\J'];
  const late = await failure(app.expect(patterns, { timeout: 0 }), "timeout");
  await writer.abort(new Error(`bad token ${secret}`));
  const broken = await failure(app.expect(END), "link");
  await app.close();
  assert.match(broken.message, /bad token \[secret\]/);
  assert.equal(broken.cause, undefined);
  assert.doesNotMatch(all() + late.message + broken.message, /[ZQXJ]/);
});

Deno.test("output that only looks like the start of a secret is released, in order", async () => {
  const { options, events } = watchers();
  await using app = await fakeProgram([{ output: "hun" }, { input: "x" }, { output: "gry hu" }], {
    ...options,
    secrets: ["hunter2", "", " "],
  });
  await app.send("x");
  assert.deepEqual(events.map((event) => "text" in event ? event.text : event.type), [
    "hun",
    "x",
    "gry hu",
    "exit",
  ]);
});

Deno.test("a test can still see that the program showed a secret", async () => {
  await using app = await sh('stty -echo; read secret; echo "$secret"');
  await app.sendSecret("hunter2");
  await app.expectExit(0);
  assert.deepEqual([app.screen(), app.scrollback(), app.output()], [
    "hunter2",
    "hunter2",
    "hunter2\r\n",
  ]);
});

Deno.test("what a narrower screen leaves of a secret stays hidden", async () => {
  const drawings = [
    "pw: ZQ銀XJWVKY",
    "..............ZQ銀XJWVKY",
    "\x1b[?1049hpw: ZQ銀XJWVKY\r\n",
    "pw: ZQ銀XJWVKY\x1b[?1049h",
  ];
  for (const output of drawings) {
    for (const columns of [5, 12]) {
      const { app, print } = await wire({ secrets: ["ZQ銀XJWVKY"], columns: 16 });
      await using _ = app;
      await print(output);
      await app.expect("KY");
      await app.resize(columns, 5);
      await print(`${output.endsWith("h") ? "\x1b[?1049l" : ""}\r\nend`);
      await app.expect("end");
      for (const width of [columns, 30]) {
        await app.resize(width, 5);
        const { message } = await failure(app.expect("never", { timeout: 0 }), "timeout");
        assert.match(message, /\[secret\]/);
        assert.doesNotMatch(message + app.screenshot().replace(/<.*?>/g, ""), /[ZQ銀XJWVKY]/);
      }
    }
  }
});

Deno.test("what is written over a cut secret is shown", async () => {
  const { app, print } = await wire({ secrets: ["ZQXJWVKY"] });
  await using _ = app;
  await print("pw: ZQXJWVKY");
  await app.expect("KY");
  await app.resize(9, 5);
  assert.equal(app.screen(), "pw: ZQXJW");
  await print("\rpw: other");
  await app.expect("other");
  assert.equal((await failure(app.expect("never", { timeout: 0 }), "timeout")).screen, "pw: other");
});

Deno.test("secrets that are not a list of strings are a TypeError", async () => {
  for (const secrets of ["hunter2", [undefined], [1234]] as never[]) {
    await assert.rejects(fakeProgram([], { secrets }), /^TypeError: secrets must be a list of/);
  }
});
