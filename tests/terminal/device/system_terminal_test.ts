import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { type Program, spawn, type SpawnOptions } from "../../../lib/testing/mod.ts";
import { missing } from "../../support/programs.ts";
import { bytes } from "../support.ts";

const PROGRAM = fileURLToPath(new URL("program.ts", import.meta.url));
const RUN = [Deno.execPath(), "run", "-q", "--no-prompt", "-RWE", "--deny-net", PROGRAM];
const COMMAND = RUN.map((word) => `'${word}'`).join(" ");
const timeout = 30_000;

const start = (scene: string, options: SpawnOptions = {}) =>
  spawn([...RUN, scene], { timeout, ...options });

let cooked: string | undefined;

async function assertRestored(app: Program) {
  if (cooked === undefined) {
    await using untouched = await spawn(["true"]);
    cooked = untouched.mode().settings;
  }
  assert.equal(app.mode().settings, cooked);
  assert.deepEqual([app.isAlternateScreen(), app.cursor().visible], [false, true]);
  assert.doesNotMatch(app.scrollback(), /full screen/);
}

function piped(scene: string, command = RUN) {
  const options = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  return new Deno.Command(command[0], { args: [...command.slice(1), scene], ...options }).spawn();
}

Deno.test("a typed password is masked, and the process then ends by itself", async () => {
  await using app = await start("password");
  await app.expect("Password: ");
  await app.send("Éç\x1b[D\x1b[A🔑\r");
  await app.expectExit(0);
  assert.equal(app.screen(), 'Password: ***\ngot ["Éç🔑"]');
  await assertRestored(app);
});

Deno.test("200 characters in a window 40 wide are erased without a trace", async () => {
  await using app = await start("password", { columns: 40 });
  await app.expect("Password: ");
  await app.send("x".repeat(200));
  await app.expectScreen("*".repeat(200));
  for (let i = 0; i < 200; i++) await app.press("backspace");
  await app.sendLine("ok");
  await app.expectExit(0);
  assert.equal(app.scrollback().trim(), 'Password: **\ngot ["ok"]');
});

Deno.test("a pasted passphrase, its Enter and the next answer serve both prompts", async () => {
  await using app = await start("both");
  await app.expect("Password: ");
  await app.paste("hunter2\nbodo\n");
  await app.expect('got ["hunter2","bodo"]');
});

Deno.test("after a prompt, the next input goes to whoever reads next", async () => {
  await using app = await start("handover");
  await app.sendSecret("pw");
  await app.expect("your turn");
  await app.sendLine("mine");
  await app.expect('got ["mine\\n"]');
});

Deno.test("Ctrl-C and signals end a prompt and restore the terminal", async () => {
  for (const signal of [undefined, "SIGTERM", "SIGHUP", "SIGQUIT"] as const) {
    await using app = await start("password");
    await app.expect("Password: ");
    await (signal ? app.signal(signal) : app.press("ctrl+c"));
    await app.expect(`failed ${signal ?? "SIGINT"}`);
    await app.expectExit(9);
    await assertRestored(app);
  }
});

Deno.test("a terminal that closes mid-answer does not submit", async () => {
  await using app = await start("password");
  await app.expect("Password: ");
  await app.send("half");
  await app.expect("****");
  await app.hangUp();
  await app.expectExit({ not: 0 });
});

Deno.test("keys typed between prompts are kept and not echoed", async () => {
  await using app = await start("work");
  await app.sendSecret("first");
  await app.expect("working");
  await app.sendLine("ahead");
  await app.signal("SIGUSR2");
  assert.doesNotMatch((await app.expect('got ["first","ahead"]')).before, /ahead/);
});

Deno.test("Ctrl-C and SIGTERM between prompts are noticed", async () => {
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    await using app = await start("work");
    await app.sendSecret("first");
    await app.expect("working");
    await (signal === "SIGINT" ? app.press("ctrl+c") : app.signal(signal));
    await app.expect(`failed ${signal}`);
    await app.expectExit(9);
    await assertRestored(app);
  }
});

Deno.test("a signal, Deno.exit or an uncaught error leaves the full screen", async () => {
  for (const [way, code] of [["SIGTERM", 9], ["x", 7], ["t", 1], ["r", 1]] as const) {
    await using app = await start("screen");
    await app.expectScreen("full screen, 80 wide");
    await app.resize(60, 20);
    await app.expectScreen("full screen, 60 wide");
    await (way === "SIGTERM" ? app.signal(way) : app.send(way));
    await app.expectExit(code);
    await assertRestored(app);
    if (code === 1) assert.match(app.screen(), /Uncaught/);
  }
});

Deno.test("Ctrl-Z gives the shell its terminal, and fg takes it back", async () => {
  // Unlike bash, dash leaves the mode as it finds it, so it shows what the program restored.
  await using shell = await spawn([missing("dash") ? "sh" : "dash", "-i"], {
    env: { PS1: "ready$ " },
    timeout,
  });
  const stopAndResume = async () => {
    await shell.press("ctrl+z");
    await shell.expect("ready$ ");
    await assertRestored(shell);
    await shell.sendLine("fg");
  };
  await shell.sendLine(`${COMMAND} password`);
  await shell.expect("Password: ");
  await shell.send("ab");
  await stopAndResume();
  await shell.expect("Password: **");
  await shell.sendLine("cd");
  await shell.expect('got ["abcd"]');

  await shell.expect("ready$ ");
  await shell.sendLine(`${COMMAND} stuck`);
  await shell.expect("Name: ");
  await shell.send("ab\t");
  await shell.expect("completing");
  await stopAndResume();
  await shell.expect("Name: ab");
  await shell.press("ctrl+c");
  await shell.expect("failed SIGINT");

  await shell.expect("ready$ ");
  await shell.sendLine(`${COMMAND} screen`);
  await shell.expect("full screen");
  await stopAndResume();
  await shell.expect("full screen");
  await shell.send("q");
  await shell.expect("ready$ ");
  await assertRestored(shell);
});

Deno.test("data is piped in while the passphrase is typed", async () => {
  await using app = await spawn(["sh", "-c", `printf 'a\\nb' | ${COMMAND} data`], { timeout });
  await app.expect("Password: ");
  await app.sendLine("hunter2");
  await app.expectExit(0);
  assert.equal(app.screen(), 'Password: *******\ngot ["a\\nb","hunter2"]');
  await assertRestored(app);
});

Deno.test("TERM=dumb gets no escape sequences", async () => {
  await using app = await start("both", { env: { TERM: "dumb" } });
  await app.expect("Password: ");
  await app.send("pw\rbodi\x7fo\r");
  assert.ok(!(await app.expect('got ["pw","bodo"]')).before.includes("\x1b"));
});

Deno.test("nothing past a piped line is consumed, and no prompt is written", async () => {
  const child = piped("rest");
  await ReadableStream.from([bytes("Éç🔑\r\nthe rest\n")]).pipeTo(child.stdin);
  const { stdout, stderr } = await child.output();
  assert.deepEqual([stdout, stderr], [bytes('got ["Éç🔑","the rest\\n"]\n'), bytes("")]);
});

Deno.test("an aborted prompt does not keep the process alive", async () => {
  await using app = await start("timeout");
  await app.expect('got ["TimeoutError"]');
  await app.expectExit(0);
  const child = piped("timeout");
  assert.deepEqual((await child.output()).stdout, bytes('got ["TimeoutError"]\n'));
  await child.stdin.close();
});

Deno.test(
  "with no controlling terminal the error says so",
  { ignore: missing("setsid") },
  async () => {
    const child = piped("data", ["setsid", "-w", ...RUN]);
    await child.stdin.close();
    assert.deepEqual((await child.output()).stdout, bytes("failed NoTerminalError\n"));
  },
);

Deno.test(
  "Ctrl-Z works under deno task, and is harmless with no shell",
  { ignore: missing("ps") },
  async () => {
    const env = { PS1: "ready$ " };
    await using shell = await spawn(["sh", "-i"], { env, timeout, temporaryCwd: true });
    const tasks = { ask: `${COMMAND.replace("'-RWE'", "-RWE --allow-run")} password` };
    await Deno.writeTextFile(`${shell.cwd}/deno.json`, JSON.stringify({ tasks, lock: false }));
    await shell.sendLine(`'${Deno.execPath()}' task -q ask`);
    await shell.expect("Password: ");
    await shell.send("ab\x1a");
    await shell.expect("ready$ ");
    await shell.sendLine("fg");
    await shell.expect("Password: **");
    await shell.sendLine("cd");
    await shell.expect('got ["abcd"]');

    await using alone = await spawn([Deno.execPath(), "task", "-q", "ask"], {
      cwd: shell.cwd,
      timeout,
    });
    await alone.expect("Password: ");
    await alone.send("ab\x1a");
    await alone.expect("Password: **");
    await alone.sendLine("cd");
    await alone.expect('got ["abcd"]');
    await alone.expectExit(0);
  },
);
