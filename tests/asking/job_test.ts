// tuck beside other programs on one terminal: taking turns, and Ctrl-C.

import assert from "node:assert/strict";
import { PASSPHRASE, PERMISSIONS, ROOT, Sandbox } from "../support/cli.ts";
import { eventually } from "../support/displays.ts";
import { enters, fakePinentry } from "../support/pinentry.ts";
import { missing } from "../support/programs.ts";

const permissions = [...PERMISSIONS, "--allow-run"];

function bash(box: Sandbox, script: string, env: Record<string, string> = {}) {
  return box.spawn(["bash", "-c", script], { permissions, columns: 160, env });
}

/** Runs a script, which then says whether the terminal is as it found it. */
function checkingTerminal(box: Sandbox, script: string, env?: Record<string, string>) {
  return bash(box, `mode=$(stty -g); ${script}; [ $mode = $(stty -g) ] && echo restored`, env);
}

/** A clone with three empty remotes on a loopback server, whose login is in the vault. */
async function threeRemotes(box: Sandbox) {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ headers }) =>
      headers.get("authorization") === `Basic ${btoa("ada:token")}`
        ? new Response("")
        : new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } }),
  );
  const url = `http://127.0.0.1:${server.addr.port}`;
  await (await box.open())
    .update((entries) => entries.add("git", { url, username: "ada", password: "token" }));
  await box.shell(`git init; git config credential.helper '!tuck credential'
    for name in a b c; do git remote add $name ${url}/$name; done`);
  return server;
}
const FETCH = "no_proxy=127.0.0.1 git fetch -q --multiple -j3 a b c";

Deno.test("`git fetch --multiple -j3` gets one prompt at a time, and echoes nothing", {
  ignore: missing("git"),
}, async () => {
  using box = new Sandbox();
  await using _server = await threeRemotes(box);
  await using shell = await checkingTerminal(box, `${FETCH} && echo fetched`);
  for (let i = 0; i < 3; i++) {
    await shell.expect("Password: ");
    await shell.sendLine(PASSPHRASE);
  }
  await shell.expectExit(0);
  assert.deepEqual(
    shell.screen().split("\n").map((line) => line.trim()),
    ["Password:", "Password:", "Password:", "fetched", "restored"],
  );
});

Deno.test("Ctrl-C at the prompt stops git, and the tucks that wait for their turn", {
  ignore: missing("git"),
}, async () => {
  using box = new Sandbox();
  await using _server = await threeRemotes(box);
  await using shell = await bash(box, `${FETCH}; echo deploying`);
  await shell.expect("Password: ");
  await shell.press("ctrl+c");
  assert.deepEqual(await shell.expectExit(130), { code: 130, signal: "SIGINT" });
  assert.deepEqual([shell.screen().trim(), shell.mode().echo], ["Password:", true]);
});

Deno.test("Ctrl-C at a prompt or during `run` stops the script", async () => {
  using box = await Sandbox.with("db s3cret");
  for (
    const [command, sign] of [
      ["P=$(tuck get db)", "Password: "],
      ["tuck run -- sh -c 'echo running; exec sleep 600'", "running"],
    ]
  ) {
    await using shell = await bash(box, `${command}; echo deploying`);
    await shell.expect(sign);
    await shell.press("ctrl+c");
    assert.deepEqual(await shell.expectExit(130), { code: 130, signal: "SIGINT" });
    assert.doesNotMatch(shell.screen(), /deploying/);
    assert.equal(shell.mode().echo, true);
  }
});

Deno.test("a shell sees 130, and only Ctrl-C reaches it too", async () => {
  using box = await Sandbox.with("db s3cret");
  const script = `trap 'echo trapped' INT; sh -c 'echo $$ >pid; exec tuck get db'; echo "code $?"`;
  for (const way of ["ctrl+c", "ctrl+d", "SIGINT"]) {
    await using shell = await bash(box, script);
    await shell.expect("Password: ");
    if (way === "SIGINT") Deno.kill(Number(Deno.readTextFileSync(box.path("pid"))), way);
    else await shell.press(way);
    await shell.expect("code 130");
    assert.equal(shell.screen().includes("trapped"), way === "ctrl+c", way);
  }
});

Deno.test("`tuck ls | fzf` never asks where fzf reads, and the terminal is restored", {
  ignore: missing("fzf"),
}, async () => {
  using box = await Sandbox.with("mail hunter2");
  // fzf starts sooner than tuck does. The loop makes that certain on a busy machine.
  const script = `{ until stty -a </dev/tty | grep -q -- -isig; do sleep 0.01; done
    tuck ls 2>log; echo $? >code; } | fzf`;
  const code = box.file("code", "");
  await using refused = await checkingTerminal(box, script);
  await eventually("tuck has ended", () => Deno.readTextFileSync(code) === "1\n");
  await refused.press("escape");
  await refused.expect("restored");
  assert.match(Deno.readTextFileSync(box.path("log")), /another program is reading.*tuck pick/s);

  const { env } = fakePinentry(box, enters(PASSPHRASE));
  await using asked = await checkingTerminal(box, script, env);
  await asked.expect("1/1");
  await asked.press("enter");
  await asked.expect("restored");
  assert.match(asked.screen(), /^mail\nrestored/);
});

Deno.test("one tuck can pipe a value to another, whichever asks first", async () => {
  using box = await Sandbox.with("db s3cret");
  const script = `{ until [ -e go ]; do sleep 0.01; done; tuck get db; } | tuck add b --ask auto`;
  await using shell = await checkingTerminal(box, script);
  await shell.expect("Password: ");
  box.file("go", "");
  await shell.sendSecret(PASSPHRASE);
  await shell.expect("Password: ");
  await shell.sendSecret(PASSPHRASE);
  await shell.expect("restored");
  assert.equal(await box.ok(["get", "b"]), "s3cret\n");
});

Deno.test("a tuck that was stopped at its prompt does not hold up the next", async () => {
  using box = await Sandbox.with("db s3cret");
  await using shell = await bash(box, "set -m; tuck ls; tuck get db; kill -9 %1");
  await shell.expect("Password: ");
  await shell.press("ctrl+z");
  await shell.expect("Stopped");
  await shell.expect("Password: ");
  await shell.sendSecret(PASSPHRASE);
  await shell.expect("s3cret");
});

Deno.test("in bash's <(…), tuck shows no prompt whose answer the shell would get", async () => {
  using box = await Sandbox.with("db s3cret");
  // The loop lets `cat` become the foreground job first.
  const line = "cat <(until [ $(ps -o tpgid= -p $$) != $$ ]; do sleep 0.01; done; tuck get db)";
  await using refused = await box.spawn(["bash", "--norc", "-i"], { permissions, columns: 200 });
  await refused.sendLine(line);
  await refused.expect(/tuck: .*cannot ask on this terminal.*\r\ntuck: hint: .*tuck unlock/);
  assert.doesNotMatch(refused.output(), /Password/);

  const { env } = fakePinentry(box, enters(PASSPHRASE));
  await using asked = await box.spawn(["bash", "--norc", "-i"], { permissions, columns: 200, env });
  await asked.sendLine(line);
  await asked.expect("tuck: asking in a window");
  await asked.expect("s3cret");
});

Deno.test("a background job says why it stops, and asks after `fg`", async () => {
  using box = await Sandbox.with("db s3cret");
  await using shell = await bash(box, "set -m; tuck get db & wait $!; fg");
  await shell.expect("tuck: waiting in the background");
  await shell.expect("Password: ");
  await shell.sendSecret(PASSPHRASE);
  await shell.expect("s3cret");
});

Deno.test("takeTurn says whether another tuck had the terminal first", async () => {
  using box = new Sandbox();
  // The holder keeps its turn until the other has tried for the lock and started to poll it.
  const program = box.file(
    "turn.ts",
    `import { CommandPerson } from "${ROOT}lib/asking/mod.ts";
    using person = new CommandPerson("terminal", () => ({ vault: "", command: "" }));
    const { setTimeout } = globalThis;
    globalThis.setTimeout = (...args) => (Deno.writeTextFileSync("polls", ""), setTimeout(...args));
    const waited = await person.takeTurn();
    while (![...Deno.readDirSync(".")].some(({ name }) => name === "polls"));
    console.log("waited:", waited);`,
  );
  const deno = `'${Deno.execPath()}' run ${permissions.join(" ")} ${program}`;
  await using shell = await checkingTerminal(box, `${deno} & ${deno}; wait`);
  await shell.expectExit(0);
  assert.deepEqual(
    shell.screen().split("\n").map((line) => line.trim()),
    ["waited: false", "waited: true", "restored"],
  );
});
