import assert from "node:assert/strict";
import { END, fakeProgram, type Step, TIMEOUT } from "../../../lib/testing/mod.ts";
import { failure, sh, wire } from "../fixtures.ts";

Deno.test("a dialogue awaits, answers, signals, and lists each match", async () => {
  await using app = await sh(`
    printf 'Name: '; read name; printf 'Repeat 42: '; read n; stty -echo; printf 'PIN: '; read pin
    echo "[$name $n \${#pin}]"; exec sleep 600`);
  const matches = await app.dialogue([
    { expect: "Name: ", send: "Ada", press: "enter" },
    { expect: /Repeat (\d+): /, sendLine: (match) => match.groups[0] },
    { expect: (text) => text.endsWith("PIN: "), sendSecret: "9876" },
    { expect: /\[(.*)\]/, signal: "SIGTERM" },
    { expect: END },
  ]);
  assert.deepEqual(matches.map(({ step }) => step), [0, 1, 2, 3, 4]);
  assert.deepEqual(matches[3].groups, ["Ada 42 4"]);
  await app.expectExit(143);
});

const pager: Step[] = [
  {
    cases: [
      { expect: "More?", send: "y", repeat: 2 },
      { expect: "Denied", fail: "no access for hunter2" },
      { expect: "Nothing to do", succeed: true },
      { expect: "Done" },
    ],
  },
  { expect: "Bye" },
];
const paging = (pages: number, last: string) =>
  fakeProgram([
    ...Array(pages).fill([{ output: "More?" }, { input: "y" }]).flat(),
    { output: last },
  ], { secrets: ["hunter2"] });

Deno.test("a case can repeat and then go on", async () => {
  await using app = await paging(2, "Done. Bye");
  const path = (await app.dialogue(pager)).map(({ step, index }) => `${step}.${index}`);
  assert.deepEqual(path, ["0.0", "0.0", "0.3", "1.0"]);
});

Deno.test("a case can end the dialogue with success", async () => {
  await using app = await paging(0, "Nothing to do");
  assert.equal((await app.dialogue(pager)).length, 1);
});

Deno.test("a case can fail with its message, and so does one repeat too many", async () => {
  await using denied = await paging(1, "Denied");
  const refusal = await failure(denied.dialogue(pager), "mismatch");
  assert.match(refusal.message, /^Step 1: no access for \[secret\]\n[^]*\| More\?Denied/);
  await using endless = await paging(3, "Done");
  assert.match((await failure(endless.dialogue(pager), "mismatch")).message, /than the 2 times/);
});

Deno.test("a step's timeout names the step, unless a case awaits it", async () => {
  await using app = await fakeProgram([{ input: "\r" }, { output: "awake" }, { input: "never" }]);
  const error = await failure(
    app.dialogue([
      { cases: [{ expect: "awake" }, { expect: TIMEOUT, press: "enter", repeat: 1 }], timeout: 1 },
      { expect: "more", timeout: 2 },
    ]),
    "timeout",
  );
  assert.match(error.message, /^Step 2: Timed out after 2 ms waiting for "more"/);
});

Deno.test("the overall timeout ends a long step, and an endless loop", async () => {
  await using app = await fakeProgram([{ input: "never" }], { timeout: Infinity });
  const steps: Step[] = [{ expect: "a" }, { expect: TIMEOUT }, { expect: /x*/, repeat: Infinity }];
  for (const step of steps) {
    const error = await failure(app.dialogue([step], { timeout: 10 }), "timeout");
    assert.match(error.message, /dialogue's 10 ms ran out/);
  }
});

Deno.test("a dialogue can be cancelled", async () => {
  await using app = await fakeProgram([{ input: "never" }]);
  const stop = new AbortController();
  const running = app.dialogue([{ expect: "a" }], { signal: stop.signal });
  stop.abort(new Error("enough"));
  await assert.rejects(running, /enough/);
});

Deno.test("a dialogue with a faulty step sends nothing", async () => {
  const { app, sent } = await wire();
  await using _ = app;
  for (const bad of [{ cases: [] }, { expect: "" }, { expect: "a", succeed: true, repeat: 1 }]) {
    await assert.rejects(app.dialogue([{ expect: /^/, send: "x" }, bad]), TypeError);
  }
  assert.deepEqual(sent, []);
});

Deno.test("a handler gets set-up, each line, ticks with the prompt, and tear-down", async () => {
  await using app = await fakeProgram([
    { input: "go" },
    { output: "one\r\n\r\ntw" },
    { output: "o\nMore? " },
    { input: "y" },
    { output: "yes\r\nlast" },
  ]);
  const heard: string[] = [];
  await app.eachLine({
    setUp: () => app.send("go"),
    line: (text) => heard.push(text),
    tick: (unfinished) => unfinished === "More? " && app.send("y"),
    tickInterval: 1,
    tearDown: () => heard.push("(down)"),
  });
  assert.deepEqual(heard, ["one", "", "two", "More? yes", "last", "(down)"]);
});

Deno.test("a handler can stop, and is torn down however it ends", async () => {
  await using app = await fakeProgram([{ output: "a\nb\nc\nrest" }, { input: "never" }]);
  let tearDowns = 0;
  const tearDown = () => tearDowns++;
  await app.eachLine({ line: (text) => text === "b" && "stop", tearDown });
  await assert.rejects(app.eachLine({ line: assert.fail, tearDown }), { message: "c" });
  await app.eachLine({ line() {}, tick: () => "stop", tickInterval: 1, tearDown });
  await failure(app.eachLine({ line() {}, tearDown }, { timeout: 5 }), "timeout");
  await assert.rejects(app.eachLine({ line() {}, tearDown }, { signal: AbortSignal.abort() }));
  assert.equal(tearDowns, 5);
  await app.expect("rest");
});

const login: Step[] = [{
  cases: [
    { expect: "Password: ", sendSecret: "ZQXJ", once: true },
    { expect: "Password: ", sendSecret: "WVKY", once: true },
    { expect: "router#", succeed: true },
  ],
}];
const twoTries = [
  { output: "Password: " },
  { input: "ZQXJ\r" },
  { output: "ZQXJ is wrong. Password: " },
  { input: "WVKY\r" },
];

Deno.test("a case that is used up yields to the next", async () => {
  await using app = await fakeProgram([...twoTries, { output: "router#" }]);
  assert.deepEqual((await app.dialogue(login)).map(({ index }) => index), [0, 1, 2]);
});

Deno.test("a step whose cases are all used up goes on", async () => {
  await using app = await fakeProgram([{ output: "b a end" }]);
  const either = { cases: [{ expect: "a", once: true }, { expect: "b", once: true }] };
  const matches = await app.dialogue([either, { expect: "end" }]);
  assert.deepEqual(matches.map(({ text }) => text), ["b", "a", "end"]);
  await assert.rejects(app.dialogue([{ expect: "a", once: true, repeat: 1 }]), TypeError);
});

Deno.test("a failed dialogue's error has the matches so far, without secrets", async () => {
  await using app = await fakeProgram([...twoTries, { output: "Password: " }]);
  const { message, matches } = await failure(app.dialogue(login), "ended");
  assert.match(message, /waiting for "router#"\./);
  assert.deepEqual(matches.map(({ index, before }) => [index, before]), [
    [0, ""],
    [1, "[secret] is wrong. "],
  ]);
});

Deno.test("a misspelt field is a TypeError, and a caller's own field is left alone", async () => {
  await using app = await fakeProgram([{ output: "Q? " }]);
  const steps = [
    { expect: "Q? ", sendline: "y" },
    { cases: [{ expect: "Q? ", send_secret: "y" }] },
    { cases: [{ expect: "Q? " }], timeOut: 1 },
  ];
  for (const step of steps) {
    await assert.rejects(app.dialogue([step]), /^TypeError: .*did you mean/);
  }
  const noted = { expect: "Q? ", note: "the first question" };
  assert.equal((await app.dialogue([noted])).length, 1);
});
