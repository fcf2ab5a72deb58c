// The installed tuck must not show that Deno and a shell script stand between it and its caller.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { install } from "../../install/install.ts";
import { RUNTIME_VARIABLES } from "../../lib/base/runtime_variables.ts";
import { openVault } from "../../mod.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

const ignore = Deno.build.os !== "linux" || missing("bash", "prlimit", "ss");

/** Prints all that a program inherits. Not a shell, which would change some of it. */
const REPORT = [
  "cat /proc/self/cmdline /proc/self/limits",
  "env -0",
  "printf '[%s]' '' 'a b' -- --vault é '*' $'\\n'",
  "grep -E '^(Umask|SigBlk|SigIgn)' /proc/self/status",
  "readlink /proc/self/cwd /proc/self/fd/7",
];

Deno.test("the installed tuck hides its runtime", { ignore }, async (t) => {
  using box = new Sandbox();
  // With a lower work factor, tuck would not start its worker.
  const vault = await openVault(box.vault, { passphrase: PASSPHRASE, workFactor: 15 });
  await vault.update((entries) => entries.append("mail hunter2"));
  const folder = box.path("a #1 100%");
  await install({ command: `${folder}/tuck`, builds: `${folder}/.tuck` });
  box.env.TUCK = `${folder}/tuck`;
  box.env.PASS = `--passphrase-file=${box.file("pass", PASSPHRASE)}`;
  const get = '"$TUCK" "$PASS" get mail';
  const answer = { code: 0, stdout: "hunter2\n", stderr: "" };

  await t.step("Node's and Deno's variables do nothing, and reach the command", async () => {
    const hook = box.file("hook.cjs", 'console.log("hook");');
    box.file("app.env", 'A="tuck://mail" # read by dotenv, which loads the Node layer');
    const env = {
      ...Object.fromEntries(RUNTIME_VARIABLES.map((name) => [name, "1"])),
      NODE_OPTIONS: `--require ${hook}`,
      DENO_V8_FLAGS: "--help",
      DENO_AUDIT_PERMISSIONS: box.path("log"),
      DENO_COVERAGE_DIR: box.path("log"),
      DENO_LOG: "debug",
      DENO_DIR: "/dev/null",
    };
    // `set` starts the worker, which makes Deno read some variables again.
    const script = `${get} && "$TUCK" "$PASS" set mail pin -g >/dev/null &&
      "$TUCK" "$PASS" run --env-file app.env printenv NODE_OPTIONS DENO_DIR`;
    assert.deepEqual(await box.shell(script, { env }), {
      code: 0,
      stdout: `hunter2\n--require ${hook}\n/dev/null\n`,
      stderr: 'tuck: set the new field "pin" of "mail"\n',
    });
    assert.ok(!existsSync(box.path("log")));
    const menu = `"$TUCK" "$PASS" pick --menu 'printenv NODE_OPTIONS >seen'; cat seen`;
    assert.equal((await box.shell(menu, { env })).stdout, `--require ${hook}\n`);
  });

  await t.step("a project's files do nothing, nor does ~/.npmrc", async () => {
    const broken = Uint8Array.of(0x7b, 0xff);
    for (const name of ["deno.json", "deno.lock", "package.json", ".npmrc"]) {
      box.file(`project/${name}`, broken);
    }
    const cwd = box.file("project/.env", "TUCK_VAULT=other").replace("/.env", "");
    assert.deepEqual(await box.shell(get, { cwd, env: { HOME: cwd } }), answer);
  });

  await t.step("in a deleted folder, only relative paths fail", async () => {
    const { stdout, stderr } = await box.shell(`mkdir gone; cd gone; rmdir ../gone
      ${get}; "$TUCK" run ls -A; echo $?; "$TUCK" "$PASS" export -o out; echo $?
      echo 4711 | "$TUCK" "$PASS" set mail tan --stdin`);
    assert.equal(stdout, "hunter2\n0\n1\n");
    // The shell itself complains, before it reads the script.
    assert.deepEqual(stderr.split("\n").filter((line) => !line.includes("getcwd")), [
      "tuck: cannot write out: failed resolving cwd: No such file or directory",
      "tuck: hint: check the path",
      'tuck: set the new field "tan" of "mail"',
      "",
    ]);
  });

  await t.step("the command of `run` inherits what it would from `env`", async () => {
    const report = async (setUp: string, runner: string) => {
      const variables = `A-B=1 a.b=2 EMPTY= IFS=x OLDPWD=/none LATIN=$'\\xe9' NODE_OPTIONS= TZ=UTC`;
      const lines = REPORT.map((command) =>
        `env -i PATH="$PATH" ${variables} ${runner} ${command} 7<pass | cat -v | sed 's/\\^@/\\n/g' | sort`
      );
      const { stdout, stderr } = await box.shell([setUp, ...lines].join("\n"));
      // glibc ignores two signals of its own, 32 and 33, in a program that it spawns.
      return stderr + stdout.replace(/(?<=SigIgn:\t)\w{9}/, "");
    };
    for (
      const setUp of ["", "ulimit -Sn 999; ulimit -Sc 0; umask 027; trap '' HUP PIPE INT TTOU"]
    ) {
      const expected = await report(setUp, "env");
      assert.match(expected, /^A-B=1$[^]*^LATIN=M-i$[^]*^SigIgn/m);
      assert.equal(await report(setUp, '"$TUCK" run --'), expected);
      assert.equal(await report(setUp, 'bash --posix "$TUCK" run --'), expected);
    }
  });

  await t.step("a variable that is not UTF-8 is refused where it cannot be passed on", async () => {
    for (const [name, value] of [["A", "tuck://"], ["A-B", ""], ["NODE_OPTIONS", ""]]) {
      assert.deepEqual(await box.shell(`env ${name}=${value}$'\\xe9' "$TUCK" run echo started`), {
        code: 1,
        stdout: "",
        stderr: `tuck: the variable ${name} is not UTF-8 text\n` +
          "tuck: hint: unset it, or set it again in UTF-8\n",
      });
    }
  });

  await t.step("SIGUSR1 leaves no debugger listening", async () => {
    // Deno starts to listen for the signal half a second into a run, and shows no sign of it.
    box.file(
      "signal.sh",
      `trap 'echo got' USR1; sleep 1; kill -USR1 $PPID; sleep 0.5
      for i in $(seq 100); do ss -ltnp | grep -q "pid=$PPID," || exit 0; sleep 0.1; done; exit 1`,
    );
    assert.deepEqual(await box.shell('"$TUCK" run sh signal.sh'), { ...answer, stdout: "got\n" });
    await using tuck = await box.spawn([box.env.TUCK, "get", "mail"]);
    await tuck.expect("Password: ");
    await tuck.signal("SIGUSR1");
    await tuck.expectExit(143);
    assert.ok(tuck.mode().echo);
  });

  await t.step("it runs after its folder has moved, also through a link", async () => {
    Deno.renameSync(folder, box.path("moved"));
    Deno.symlinkSync("moved/tuck", box.env.TUCK = box.path("link"));
    assert.deepEqual(await box.shell(get), answer);
    Deno.removeSync(box.path("moved/.tuck"), { recursive: true });
    const { code, stderr } = await box.shell(get);
    assert.equal(code, 1);
    assert.match(stderr, /build is gone[^]*install tuck again/);
  });
});
