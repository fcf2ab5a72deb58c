import assert from "node:assert/strict";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

const permissions = ["-RWE", "--allow-run", "--deny-net"];
const env = { A: "tuck://a" };
const maskedNote = (names: string) =>
  `tuck: masked ${names} in the command's output; --no-mask leaves it as it is\n`;

async function sandbox() {
  const box = await Sandbox.with("a hunter2", "b swordfish");
  box.file("pass", PASSPHRASE);
  return box;
}

/** Runs a script under `tuck run`, with no terminal. */
function script(box: Sandbox, text: string, flags: string[] = [], options = {}) {
  const args = ["run", "--passphrase-file", "pass", ...flags, "--", "sh", "-c", text];
  return box.tuck(args, { permissions, env, ...options });
}

Deno.test("the command gets its secrets and stdin, and gives its exit code", async () => {
  using box = await sandbox();
  box.file("one.env", "A=plain\nB=tuck://nothing\nTUCK_TOKEN=mine\n");
  box.file("two.env", "B=tuck://b\noops\n");
  const result = await script(
    box,
    'cat; echo "$A $B $C ${TUCK_TOKEN-none}"; exit 7',
    ["--env-file", "one.env", "--env-file=two.env", "--no-mask"],
    { stdin: "input\n", env: { ...env, C: "tuck://a", TUCK_TOKEN: "0".repeat(64) } },
  );
  assert.deepEqual(result, {
    code: 7,
    stdout: "input\nplain swordfish hunter2 none\n",
    stderr: "tuck: warning: two.env, line 2: not NAME=VALUE, so it is skipped" +
      "; a NAME has only A-Z, a-z, 0-9, _, . and -\n",
  });
});

Deno.test("output that is not a terminal is masked, and a signal's death is 128 and more", async () => {
  using box = await sandbox();
  assert.deepEqual(await script(box, 'printf "$A hun"; echo "<$A>" >&2; kill -KILL $$'), {
    code: 137,
    stdout: "******** hun",
    stderr: `<********>\n${maskedNote("A")}`,
  });
});

Deno.test("what `show` shows is not masked, and tuck says once what it has masked", async () => {
  using box = await sandbox();
  await (await box.open()).update((entries) =>
    entries.add("db", {
      username: "app",
      title: "tion",
      url: "postgres://app:s3cret@db.example/app",
      pin: "4711",
      password: "unprinted",
      otp: "JBSWY3DPEHPK3PXP",
    })
  );
  const env = Object.fromEntries(
    ["username", "title", "url", "pin", "password"]
      .map((field) => [field.toUpperCase(), `tuck://db?field=${field}`]),
  );
  assert.deepEqual(await script(box, "echo application db.example", [], { env }), {
    code: 0,
    stdout: "application db.example\n",
    stderr: "",
  });
  const file = `--env-file=${box.file("pin.env", "PIN2=tuck://db?field=pin")}`;
  const text = 'echo "$URL $PIN2"; echo "$PIN2" >&2';
  assert.deepEqual(await script(box, text, [file], { env: { URL: env.URL } }), {
    code: 0,
    stdout: "postgres://app:********@db.example/app ********\n",
    stderr: `********\n${maskedNote("URL, PIN2")}`,
  });
  const code = await script(box, 'echo "$CODE"', [], { env: { CODE: "tuck://db?code" } });
  assert.match(code.stdout + code.stderr, /^\d{6}\n$/);
});

Deno.test("an env file's value that ends at a # gets a warning, and any name is passed on", async () => {
  using box = new Sandbox();
  box.file("app.env", "A=abc#def\nA-B=dash\na.b=dot\n");
  const args = ["run", "--env-file=app.env", "printenv", "A", "A-B", "a.b"];
  assert.deepEqual(await box.tuck(args, { permissions }), {
    code: 0,
    stdout: "abc\ndash\ndot\n",
    stderr: "tuck: warning: app.env, line 1 (A): " +
      "the value ends at #, which starts a comment; to keep the #, put the value in a kind of quotes that it does not hold\n",
  });
});

Deno.test("nothing starts if a reference does not resolve", async () => {
  using box = await sandbox();
  const broken = { ...env, ONE: "tuck://c", TWO: "tuck://a?field=pin" };
  const { code, stdout, stderr } = await script(box, "echo started", [], { env: broken });
  assert.deepEqual([code, stdout], [4, ""]);
  assert.match(stderr, /^tuck: (ONE: .*TWO|TWO: .*ONE)\n/);
  const noVault = await script(box, "echo started", ["--vault", "none"]);
  assert.deepEqual([noVault.code, noVault.stdout], [4, ""]);
  assert.match(noVault.stderr, /^tuck: A: there is no vault/);
});

Deno.test("without references nothing is asked, and a missing program is 127", async () => {
  using box = await sandbox();
  const { code, stderr } = await box.tuck(["run", "no-such-program", "-x"], { permissions });
  assert.deepEqual([code, stderr.split("\n")[0]], [
    127,
    "tuck: cannot run no-such-program: not found",
  ]);
});

Deno.test("a reader that stops early stops the command", async () => {
  using box = await sandbox();
  const pipeline = 'tuck run --passphrase-file pass yes | head -n 1; echo "${PIPESTATUS[0]}"';
  assert.equal((await box.shell(pipeline, { permissions, env })).stdout, "y\n141\n");
});

Deno.test("a signal to tuck reaches the command, whose leftovers are not waited for", async () => {
  using box = await sandbox();
  const text = "trap 'echo $!; exit 5' TERM; sleep 600 & kill -TERM $PPID; wait";
  const { code, stdout } = await script(box, text);
  assert.match(stdout, /^[1-9]\d*\n$/);
  Deno.kill(Number(stdout));
  assert.equal(code, 5);
});

Deno.test("the command keeps the terminal, and gets each Ctrl-C once", async () => {
  using box = await sandbox();
  // tuck is stopped until the first SIGINT is counted, or a second could merge with it.
  const text = `trap 'n=$((n + 1)); kill -CONT $PPID; kill -USR1 $PPID' INT
    trap 'echo "got $n."; exit 9' USR1
    test -t 1 && echo "$A"; read -r line; kill -STOP $PPID; echo "read $line"
    while :; do sleep 0.05; done`;
  await using tuck = await box.terminal(["run", "--", "sh", "-c", text], { permissions, env });
  await tuck.expect("Password: ");
  await tuck.sendSecret(PASSPHRASE);
  await tuck.expect("hunter2");
  await tuck.sendLine("typed");
  await tuck.expect("read typed");
  await tuck.press("ctrl+c");
  await tuck.expect("got 1.");
  await tuck.expectExit(9);
});

Deno.test("with every stream redirected, the question is on the terminal, not in the log", async () => {
  using box = await sandbox();
  const line = `echo input | tuck run -- sh -c 'cat; echo "$A"' >log 2>&1`;
  await using shell = await box.spawn(["sh", "-c", line], { permissions, env });
  await shell.expect("Password: ");
  await shell.sendSecret(PASSPHRASE);
  await shell.expectExit(0);
  assert.equal(Deno.readTextFileSync(box.path("log")), `input\n********\n${maskedNote("A")}`);
});

Deno.test("Ctrl-C reaches a command that has left tuck's process group", {
  ignore: missing("ps", "timeout"),
}, async () => {
  using box = new Sandbox();
  const command = ["timeout", "600", "sh", "-c", "echo ready; exec sleep 600"];
  await using tuck = await box.terminal(["run", ...command], { permissions });
  await tuck.expect("ready");
  await tuck.press("ctrl+c");
  await tuck.expectExit(130);
});

Deno.test("a signal that stops, continues or resizes reaches the command", {
  ignore: missing("ps"),
}, async () => {
  using box = new Sandbox();
  // Each step waits for the one before, so the script ends only if every signal arrives.
  const text = `trap 'echo WINCH; kill -TSTP $PPID' WINCH
    trap 'echo TSTP; (until ps -o stat= -p $PPID | grep -q T; do sleep 0.02; done
      kill -CONT $PPID) & kill -STOP $$' TSTP
    trap 'echo CONT; exit 3' CONT
    kill -WINCH $PPID; for i in $(seq 400); do sleep 0.05; done`;
  assert.deepEqual(await script(box, text, [], { env: {} }), {
    code: 3,
    stdout: "WINCH\nTSTP\nCONT\n",
    stderr: "",
  });
});

Deno.test("Ctrl-Z stops tuck with its command, and fg resumes both", async () => {
  using box = new Sandbox();
  await using shell = await box.spawn(["bash", "--norc", "-i"], { permissions });
  await shell.sendLine(`tuck run sh -c 'echo re""ady; read -r line; echo "got $line"'`);
  await shell.expect("ready");
  await shell.press("ctrl+z");
  await shell.expect("Stopped");
  await shell.sendLine("fg");
  await shell.expectScreen(/fg\s+tuck run/);
  await shell.sendLine("more");
  await shell.expect("got more");
});
