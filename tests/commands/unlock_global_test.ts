// A sandbox's keyctl is a stand-in. Only the test that says so runs the real one, on a key of its own.

import assert from "node:assert/strict";
import { lockFolderOf } from "../../lib/vault/mod.ts";
import { readUnlockFile } from "../../lib/vault/unlock/unlock_file.ts";
import { PASSPHRASE, PERMISSIONS, ROOT, run, Sandbox } from "../support/cli.ts";
import { missing, pathOf } from "../support/programs.ts";
import { append, git, needsGit, synced } from "../sync/clones.ts";

const permissions = [...PERMISSIONS, "--allow-run"];
const hasKeyring = !missing("keyctl") && (await run(["keyctl", "session", "-", "true"])).code === 0;
const hasTmpfs = (await run(["stat", "-f", "-c", "%T", "/dev/shm"])).stdout === "tmpfs\n";

const tuck = (box: Sandbox, args: string[], stdin = "", env = {}) =>
  box.tuck(args, { permissions, stdin, env });
async function unlock(box: Sandbox, ...flags: string[]) {
  const { code, stdout, stderr } = await tuck(box, ["unlock", "--global", ...flags], PASSPHRASE);
  assert.deepEqual([code, stdout], [0, ""], stderr);
}
/** The password, or the exit code. */
async function read(box: Sandbox, name = "a", env = {}) {
  const { code, stdout } = await tuck(box, ["get", name, "--ask", "never"], "", env);
  return code === 0 ? stdout.trim() : code;
}
const filesIn = (folder: string) =>
  [...Deno.readDirSync(folder)].map(({ name }) => `${folder}/${name}`);
const unlockFile = (box: Sandbox) => readUnlockFile(filesIn(`${box.env.XDG_RUNTIME_DIR}/tuck`)[0])!;
async function untilThereIs(box: Sandbox, name: string) {
  for (const deadline = Date.now() + 30_000; !filesIn(box.folder).includes(box.path(name));) {
    assert.ok(Date.now() < deadline, `no file ${name}`);
    await new Promise((resume) => setTimeout(resume, 20));
  }
}
/** As in a container, whose kernel refuses. */
function refuseKeyring(box: Sandbox) {
  box.file("refusing/keyctl", "#!/bin/sh\nexit 1\n", 0o700);
  box.env.PATH = `${box.path("refusing")}:${box.env.PATH}`;
}

for (const keyring of ["real", "stand-in"]) {
  Deno.test(`with the ${keyring} keyctl, a program with other variables reads until lock`, {
    ignore: keyring === "real" && !hasKeyring,
  }, async () => {
    using box = await Sandbox.with("a 1");
    if (keyring === "real") box.env.PATH = `${pathOf("keyctl")!.slice(0, -7)}:${box.env.PATH}`;
    box.env.XDG_STATE_HOME = box.path("state");
    const cron = { XDG_RUNTIME_DIR: "", XDG_STATE_HOME: "" };
    await unlock(box, "--for", "2m");
    const { label, bytes } = unlockFile(box);
    const token = () => run(["keyctl", "pipe", `%user:${label.keyName}`], { env: box.env });
    const { stdout } = await token();
    assert.match(stdout, /^[\da-f]{64}$/);
    assert.ok(!new TextDecoder().decode(bytes).includes(stdout));
    if (keyring === "real") {
      const row = await run(["grep", label.keyName!, "/proc/keys"]);
      assert.match(row.stdout, / [12]m 0b0b0000 /);
    }
    // A session keyring of its own is what another login has.
    const login = ["keyctl", "session", "-", ...box.argv(["get", "a"], permissions)];
    assert.equal((await run(login, { env: { ...box.env, ...cron } })).stdout, "1\n");
    assert.equal((await tuck(box, ["lock"], "", cron)).stderr, "tuck: locked\n");
    assert.deepEqual([await read(box), (await token()).code], [3, 1]);
  });
}

Deno.test("without a keyring, the token needs a runtime folder in memory", {
  ignore: !hasTmpfs,
}, async () => {
  using box = await Sandbox.with("a 1");
  refuseKeyring(box);
  const refusal = await tuck(box, ["unlock", "--global"], "", { XDG_RUNTIME_DIR: "" });
  assert.match(refusal.stderr, /^tuck: a global unlock needs .*\ntuck: hint: install keyctl/);
  assert.equal(refusal.code, 1);

  using cleanUp = new DisposableStack();
  const memory = box.env.XDG_RUNTIME_DIR = Deno.makeTempDirSync({ dir: "/dev/shm" });
  cleanUp.defer(() => Deno.removeSync(memory, { recursive: true }));
  // Deno opens nothing under /dev with less, and no other tmpfs is sure to be there.
  const options = { permissions: ["-A"] };
  await box.ok(["unlock", "--global"], options);
  const cron = { ...options, stdin: "", env: { XDG_RUNTIME_DIR: "" } };
  assert.equal(await box.ok(["get", "a"], cron), "1\n");
  await box.ok(["lock"], cron);
  assert.deepEqual(filesIn(`${memory}/tuck`), []);
});

Deno.test("a runtime folder on a disk does not take the token", async () => {
  using box = await Sandbox.with("a 1");
  refuseKeyring(box);
  box.file("refusing/stat", "#!/bin/sh\necho ext2/ext3\n", 0o700);
  assert.equal((await tuck(box, ["unlock", "--global"], PASSPHRASE)).code, 1);
  assert.deepEqual(filesIn(box.path("run/tuck")), []);
});

const NOBODY = 65534;
const isRoot = Deno.uid() === 0;

Deno.test("a global unlock in a folder that others can write to does not count", async () => {
  using box = await Sandbox.with("a 1");
  await unlock(box);
  Deno.chmodSync(box.path("run/tuck"), 0o777);
  assert.equal(await read(box), 3);
});

// Only root can give a folder away, and only root can read one that is another user's alone.
for (const extra of [[], ["--allow-sys"]]) {
  Deno.test(`a global unlock in another user's folder does not count, with [${extra}]`, {
    ignore: !isRoot,
  }, async () => {
    using box = await Sandbox.with("a 1");
    const options = { permissions: [...permissions, ...extra] };
    const get = async () => (await box.tuck(["get", "a", "--ask", "never"], options)).code;
    await unlock(box);
    const files = filesIn(box.path("run/tuck"));
    assert.equal(await get(), 0);
    Deno.chownSync(box.path("run/tuck"), NOBODY, null);
    assert.equal(await get(), 3);
    assert.deepEqual(await box.tuck(["unlock", "--global"], options), {
      code: 1,
      stdout: "",
      stderr: `tuck: ${box.path("run/tuck")} is not a private folder\n` +
        "tuck: hint: remove it, or set XDG_RUNTIME_DIR\n",
    });
    assert.deepEqual(filesIn(box.path("run/tuck")), files);
  });
}

Deno.test("a folder that lock cannot clear does not keep it from the others", async () => {
  using box = await Sandbox.with("a 1");
  await unlock(box);
  box.file("blocked/tuck", "");
  const { code, stderr } = await tuck(box, ["lock"], "", { XDG_RUNTIME_DIR: box.path("blocked") });
  assert.match(stderr, /^tuck: cannot clear .*blocked\/tuck: /);
  assert.deepEqual([code, await read(box)], [1, 3]);
});

Deno.test("a read runs keyctl only if this vault has a global unlock", async () => {
  using box = await Sandbox.with("a 1");
  await unlock(box);
  box.file("spy/keyctl", '#!/bin/sh\necho "$1" >>"$HOME/calls"\n', 0o700);
  const PATH = `${box.path("spy")}:${box.env.PATH}`;
  const calls = box.file("calls", "");
  assert.equal(await read(box, "a", { PATH, TUCK_VAULT: box.file("other.age", box.bytes()) }), 3);
  assert.equal(Deno.readTextFileSync(calls), "");
  await read(box, "a", { PATH });
  assert.match(Deno.readTextFileSync(calls), /^pipe\n/);
});

Deno.test("any program's save keeps it alive until the same time, and then it leaves nothing", async () => {
  using box = await Sandbox.with("a 1");
  await unlock(box);
  const { expires } = unlockFile(box).label;
  assert.equal((await tuck(box, ["rm", "a", "--ask", "never"])).code, 3);
  await tuck(box, ["--add"], `${PASSPHRASE}\nb 2`, { XDG_RUNTIME_DIR: "" });
  assert.deepEqual([await read(box, "b"), unlockFile(box).label.expires], ["2", expires]);

  await unlock(box, "--for", "1s");
  const end = unlockFile(box).label.expires;
  while (Date.now() <= end) await new Promise((resume) => setTimeout(resume, 20));
  assert.equal(await read(box), 3);
  assert.deepEqual([...filesIn(box.path("run/tuck")), ...filesIn(box.path(".keyring"))], []);
});

Deno.test("a read between a save and its renewal waits, and does not end the unlock", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  using box = await Sandbox.with("a 1");
  await unlock(box);
  const before = unlockFile(box);
  await tuck(box, ["--add"], `${PASSPHRASE}\nb 2`);
  const renewed = unlockFile(box);

  using saving = new DisposableStack();
  saving.use(await lockFolderOf(box.vault));
  Deno.writeFileSync(before.path, before.bytes);
  const script = `tuck get b --ask never & pid=$!
    until ls -l /proc/$pid/fd | grep -q '/data$'; do kill -0 $pid || break; sleep 0.02; done
    touch waiting; wait`;
  const reading = box.shell(script, { permissions });
  await untilThereIs(box, "waiting");
  Deno.writeFileSync(renewed.path, renewed.bytes);
  saving.dispose();
  assert.equal((await reading).stdout, "2\n");
});

Deno.test("a script may still pipe in the passphrase first, or leave it out", async () => {
  using box = await Sandbox.with("a 1");
  await unlock(box, "--write");
  await tuck(box, ["add", "b"], `${PASSPHRASE}\n2\n`);
  await tuck(box, ["add", "c"], "3\n");
  assert.deepEqual([await read(box, "b"), await read(box, "c")], ["2", "3"]);

  await unlock(box);
  await tuck(box, ["export", "--format", "kdbx", "-o", "out.kdbx"], `${PASSPHRASE}\nits own\n`);
  const back = await tuck(box, ["import", "out.kdbx"], `${PASSPHRASE}\nits own\n`);
  assert.equal(back.code, 0, back.stderr);
});

Deno.test("TUCK_UNLOCK starts an unlock for reading, from a typed passphrase alone", async () => {
  using box = await Sandbox.with("a 1");
  const env = { TUCK_UNLOCK: "10m" };
  await tuck(box, ["get", "a"], PASSPHRASE, env);
  assert.equal(await read(box), 3);
  await using typed = await box.terminal(["get", "a"], { permissions, env });
  await typed.expect("Password: ");
  await typed.sendSecret(PASSPHRASE);
  await typed.expectExit(0);
  assert.match(
    (await tuck(box, ["status"])).stdout,
    /unlocked for every program, to read, until [\d: -]+ \(10m left\)/,
  );
});

for (const kind of ["vault", "key"]) {
  Deno.test(`tucks that waited do not ask for the ${kind}'s passphrase once it is unlocked`, {
    ignore: kind === "key" && missing("ssh-keygen"),
  }, async () => {
    using box = kind === "key" ? new Sandbox() : await Sandbox.with("a 1");
    if (kind === "key") {
      box.env.TUCK_IDENTITY = box.path("id");
      await box.shell(`ssh-keygen -qt ed25519 -a 1 -N '${PASSPHRASE}' -f id`);
      await box.ok(["--add"], { stdin: `${PASSPHRASE}\na 1` });
    }
    // The dialog answers only once the second tuck has tried to take the turn.
    const pinentry = box.file(
      "pinentry",
      `#!/bin/sh
       echo OK
       while read -r command _; do
         if [ $command = GETPIN ]; then
           echo asked >>"$HOME/asked"
           until [ -e "$HOME/answer" ]; do sleep 0.02; done
           echo 'D ${PASSPHRASE}'
         fi
         echo OK
       done`,
      0o700,
    );
    const env = { TUCK_UNLOCK: "1m", TUCK_ASK: "dialog", TUCK_PINENTRY: pinentry };
    const first = tuck(box, ["get", "a"], "", env);
    await untilThereIs(box, "asked");
    using turns = Deno.watchFs(box.path("run/tuck-turns"));
    const second = tuck(box, ["get", "a"], "", env);
    await Promise.race([turns[Symbol.asyncIterator]().next(), second]);
    box.file("answer", "");
    assert.deepEqual([(await first).stdout, (await second).stdout], ["1\n", "1\n"]);
    assert.equal(Deno.readTextFileSync(box.path("asked")), "asked\n");
  });
}

Deno.test("status says what would open the vault, by its words and its exit code", async () => {
  using box = await Sandbox.with("a 1");
  const status = async (...flags: string[]) => {
    const { code, stdout } = await tuck(box, ["status", ...flags], PASSPHRASE);
    return [code, flags.includes("--json") ? JSON.parse(stdout) : stdout];
  };
  const text = (state: string) =>
    `vault:       ${box.vault}\nopens with:  a passphrase\nstate:       ${state}\n` +
    "sync:        not set up; `tuck sync URL` does that\n";
  assert.deepEqual(await status(), [3, text("locked")]);
  assert.deepEqual(await status("--vault", "none"), [1, ""]);
  assert.deepEqual(await status("--passphrase-file", box.file("bad", "x")), [3, text("locked")]);
  assert.deepEqual(await status("--passphrase-file", box.file("good", PASSPHRASE)), [
    0,
    text("the passphrase file opens it without a question"),
  ]);
  await unlock(box);
  const expires = new Date(unlockFile(box).label.expires).toISOString();
  assert.deepEqual(await status("--json"), [0, {
    path: box.vault,
    encryptedTo: "passphrase",
    locked: false,
    unlocks: [{ scope: "global", write: false, expires }],
    heldOpenBy: [],
    sync: "no-clone",
    lastSync: null,
  }]);
  await append(box, "b 2");
  assert.deepEqual(await status(), [3, text("locked")]);
});

Deno.test(
  "status follows a change to the remote, and a sync keeps the unlock",
  needsGit,
  async () => {
    using pair = await synced();
    const { a, remote } = pair;
    const state = async () => JSON.parse((await tuck(a, ["status", "--json"])).stdout).sync;
    const states = [await state()];
    await append(a, "two 2");
    states.push(await state());
    await unlock(a);
    await git(a, `git remote set-url --push origin ${remote}.missing`);
    await tuck(a, ["sync"], PASSPHRASE);
    states.push(await state());
    await git(a, "git config --unset remote.origin.pushurl");
    await tuck(a, ["sync"], PASSPHRASE);
    states.push(await state());
    assert.deepEqual(states, ["synced", "changed", "unpushed", "synced"]);
    assert.equal(await read(a, "two"), "2");
  },
);

Deno.test("openVault checks the passphrase that it is given, though the vault is unlocked", async () => {
  using box = await Sandbox.with("a 1");
  await unlock(box, "--write");
  const program = box.file(
    "program.ts",
    `import { openVault } from ${JSON.stringify(`${ROOT}/mod.ts`)};
    const opening = openVault(Deno.args[0], { passphrase: "not the passphrase" });
    console.log(await opening.then((vault) => vault.names(), (error) => error.name));`,
  );
  const argv = [Deno.execPath(), "run", "-A", "--config", `${ROOT}/deno.json`, program, box.vault];
  const { stdout, stderr } = await run(argv, { env: box.env });
  assert.deepEqual([stdout, await read(box)], ["WrongKeyError\n", "1"], stderr);
});
