import assert from "node:assert/strict";
import { END, spawn, SpawnError, TIMEOUT } from "../../../lib/testing/mod.ts";
import { systemOf } from "../../../lib/testing/pty/system.ts";
import { missing } from "../../support/programs.ts";
import { failure, sh, stall } from "../fixtures.ts";

const notLinux = Deno.build.os !== "linux";

/** A process's state letter, or nothing once it is gone. */
function stateOf(pid: number | string | undefined) {
  try {
    return /\) (\w)/.exec(Deno.readTextFileSync(`/proc/${pid}/stat`))![1];
  } catch {
    return undefined;
  }
}

Deno.test("a program gets its arguments untouched, and a terminal of the given size", async () => {
  const script = 'printf "<%s>" "$@"; stty size';
  await using app = await spawn(["sh", "-c", script, "sh", "a b", "$HOME", ""], {
    columns: 40,
    rows: 10,
  });
  await app.expectExit(0);
  assert.equal(app.screen(), "<a b><$HOME><>10 40");
});

Deno.test("env adds to the inherited variables, and can remove one", async () => {
  await using app = await sh('echo "$A|${HOME-none}|$TERM|$PATH"', {
    env: { A: "é", HOME: undefined },
  });
  await app.expect(`é|none|xterm-256color|${Deno.env.get("PATH")}\r\n`);
});

Deno.test("clearEnv inherits nothing", async () => {
  await using app = await spawn(["/usr/bin/env"], { clearEnv: true, env: { TERM: "dumb" } });
  await app.expectExit(0);
  assert.deepEqual(app.scrollback().split("\n").sort(), [`PWD=${app.cwd}`, "TERM=dumb"]);
});

Deno.test("a program runs in the given folder", async () => {
  await using app = await spawn(["ls"], { cwd: new URL(".", import.meta.url) });
  await app.expect("spawn_test.ts");
});

Deno.test("a temporary working folder is removed afterwards", async () => {
  const app = await sh("mkdir a; echo text > a/file", { temporaryCwd: true });
  await app.expectExit(0);
  assert.equal(Deno.readTextFileSync(`${app.cwd}/a/file`), "text\n");
  await app.close();
  assert.throws(() => Deno.statSync(app.cwd!), Deno.errors.NotFound);
});

Deno.test("what cannot be started is a clear error", async () => {
  const refusal = (message: RegExp) => (error: Error) =>
    error instanceof SpawnError && message.test(error.message);
  await assert.rejects(spawn(["no-such-tool"]), refusal(/"no-such-tool": .* on PATH/));
  await assert.rejects(spawn(["./absent"], { temporaryCwd: true }), refusal(/no such program/));
  await assert.rejects(spawn([import.meta.filename!]), refusal(/not an executable/));
  await assert.rejects(spawn(["ls"], { cwd: "/no/such" }), refusal(/no folder "\/no\/such"/));
  await assert.rejects(spawn([]), TypeError);
  await assert.rejects(spawn(["ls", "a\0b"]), TypeError);
  await assert.rejects(spawn(["ls"], { cwd: ".", temporaryCwd: true }), TypeError);
  for (const bad of [{ columns: 0 }, { rows: 1.5 }, { timeout: NaN }, { bufferSize: 0 }]) {
    await assert.rejects(spawn(["ls"], bad), RangeError);
  }
});

Deno.test("all output arrives before the exit of a program that prints a lot", async () => {
  const expected = Array.from({ length: 20_000 }, (_, n) => `${n + 1}\r\n`).join("");
  await Promise.all(Array.from({ length: 8 }, async () => {
    await using app = await spawn(["seq", "20000"]);
    await app.expectExit(0);
    assert.ok(app.output() === expected, `got ${app.output().length} of ${expected.length}`);
  }));
});

Deno.test("no output is lost when the test is too busy to read at the exit", async () => {
  // The child keeps the terminal open, so that only node-pty's own timer ends its reading.
  await using app = await sh("trap '' HUP; sleep 600 & printf 'é%.0s' $(seq 7000)", {
    observers: [(event) => event.type === "receive" && event.text.length > 100 && stall(210)],
  });
  assert.ok((await app.expect(END)).before === "é".repeat(7000));
});

Deno.test("a program that prints while nobody is expecting never blocks", async () => {
  await using app = await sh("seq 100000; touch done; read wait", { temporaryCwd: true });
  while (![...Deno.readDirSync(app.cwd!)].length) await new Promise((go) => setTimeout(go, 5));
  await app.expect("\n100000\r\n");
});

Deno.test("a closed terminal is the end of output, and leaves no zombie", async () => {
  const script = "trap 'exit 7' USR1; echo bye; exec <&- >&- 2>&-; while :; do sleep 0.02; done";
  await using app = await sh(script);
  assert.equal((await app.expect(END)).before, "bye\r\n");
  await app.signal("SIGUSR1");
  await app.expectExit(7);
  assert.equal(stateOf(app.pid), undefined);
});

Deno.test("the exit is seen although a child still holds the terminal", async () => {
  await using app = await sh("trap '' HUP; sleep 600 & echo last; exit 3");
  await app.expectExit(3);
  assert.equal(app.screen(), "last");
});

Deno.test("disposal ends children in other groups, orphans and those that ignore a hang-up", {
  ignore: notLinux || missing("bash", "setsid"),
}, async () => {
  const app = await spawn([
    "bash",
    "-c",
    `trap '' HUP TERM; setsid sleep 600 & a=$!; set -m; sleep 600 & b=$!
     c=$(sleep 600 >/dev/null & echo $!); echo "pids $a $b $c."; wait`,
  ]);
  const pids = [app.pid, ...(await app.expect(/pids (\d+) (\d+) (\d+)\./)).groups];
  assert.ok(pids.every(stateOf));
  await app.close();
  await app.close();
  assert.deepEqual(pids.filter((pid) => (stateOf(pid) ?? "Z") !== "Z"), []);
});

Deno.test("disposal fails the calls that are still waiting", async () => {
  const app = await spawn(["sleep", "600"]);
  const waiting = failure(app.expect("never", { timeout: Infinity }), "ended");
  await app.close();
  await waiting;
  await failure(app.send("late"), "ended");
});

Deno.test("disposal closes the terminal's descriptors", { ignore: notLinux }, async () => {
  // In a process of its own, since parallel tests share one table of descriptors.
  const code = `
    import { spawn } from "${import.meta.resolve("../../../lib/testing/mod.ts")}";
    const target = ({ name }) => {
      try { return Deno.readLinkSync("/proc/self/fd/" + name); } catch { return ""; }
    };
    // Deno opens sockets of its own a while after it starts.
    const count = () =>
      [...Deno.readDirSync("/proc/self/fd")].filter((fd) => !/^socket/.test(target(fd))).length;
    const run = async (command) => { await using app = await spawn(command); };
    await run(["true"]);
    const before = count();
    for (let n = 0; n < 5; n++) await run(["true"]), await run(["cat"]);
    console.log("leaked " + (count() - before) + ".");`;
  await using app = await spawn([Deno.execPath(), "eval", code], { timeout: 60_000 });
  await app.expect("leaked 0.");
  await app.expectExit(0);
});

Deno.test("the mode is what stty -g prints, and outlasts the program", {
  ignore: notLinux,
}, async () => {
  await using app = await sh("stty -g; read go; stty raw -echo; stty -g");
  const first = await app.expect(/(\S+)\r\n/);
  assert.deepEqual(app.mode(), { echo: true, canonical: true, settings: first.groups[0] });
  await app.sendLine();
  const second = await app.expect(/(\S+)\n/);
  await app.expectExit(0);
  assert.deepEqual(app.mode(), { echo: false, canonical: false, settings: second.groups[0] });
});

Deno.test("hanging up sends SIGHUP, even while a later program runs", async () => {
  await using app = await sh("echo ready; exec sleep 600");
  await using later = await spawn(["cat"]);
  await app.expect("ready");
  await app.hangUp();
  assert.deepEqual(await app.expectExit(), { code: 129, signal: "SIGHUP" });
  assert.throws(() => app.mode(), /the terminal is closed/);
  assert.equal((await later.expect([END, TIMEOUT], { timeout: 0 })).index, 1);
});

Deno.test("hanging up ends the input of a program that ignores SIGHUP", async () => {
  await using app = await sh("trap '' HUP; echo ready; read line || exit 9");
  await app.expect("ready");
  await app.hangUp();
  await app.expectExit(9);
});

Deno.test(
  "a script whose interpreter is missing is a SpawnError",
  { ignore: notLinux },
  async () => {
    await using owner = await spawn(["cat"], { temporaryCwd: true });
    for (const firstLine of ["#!/no/such/shell\n", "#!/bin/sh\r\n"]) {
      Deno.writeTextFileSync(`${owner.cwd}/script`, firstLine, { mode: 0o700 });
      await assert.rejects(spawn(["./script"], { cwd: owner.cwd }), {
        name: "SpawnError",
        message: 'cannot start "./script": its interpreter is missing',
      });
    }
  },
);

Deno.test("echo can be switched, and running tells whether the program has exited", async () => {
  await using app = await sh('read a; echo "<$a>"; read b; echo "<$b>"');
  await app.setEcho(false);
  await app.sendLine("one");
  await app.expect("<one>\r\n");
  assert.deepEqual([app.running, app.mode().echo], [true, false]);
  await app.setEcho(true);
  await app.sendLine("two");
  await app.expectExit(0);
  assert.deepEqual([app.running, app.screen()], [false, "<one>\ntwo\n<two>"]);
});

Deno.test("only Linux is asked through /proc, and other systems than macOS are refused", () => {
  assert.deepEqual([systemOf("linux").hasProc, systemOf("darwin").hasProc], [true, false]);
  assert.throws(() => systemOf("windows"), { name: "SpawnError", message: /support Windows/ });
  assert.throws(() => systemOf("freebsd"), { name: "SpawnError", message: /support freebsd/ });
});

Deno.test("a variable that is not a string is a TypeError that names it", async () => {
  await assert.rejects(spawn(["true"], { env: { A: 1 as never } }), /^TypeError: env\.A must/);
});
