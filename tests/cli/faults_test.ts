// Crashes, races and failing disks, on the real program.

import assert from "node:assert/strict";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, PERMISSIONS, run, Sandbox } from "../support/cli.ts";
import { seeded } from "../support/feeding.ts";
import { missing } from "../support/programs.ts";
import { openVault } from "../../mod.ts";

const filesBeside = (box: Sandbox) =>
  [...Deno.readDirSync(box.path("data"))].map(({ name }) => name);

Deno.test("SIGKILL at 100 moments of a save leaves the old vault or the new", {
  ignore: missing("age"),
}, async () => {
  using box = new Sandbox();
  const { identity } = await keyPair();
  const key = box.file("key", identity);
  let current = `filler ${"x".repeat(70_000)}\n`;
  await (await openVault(box.vault, { identities: [identity] })).update((e) =>
    e.append(current.trim())
  );
  const random = seeded(6);
  const outcomes = { old: 0, new: 0, leftover: 0 };

  /** Starts a save, and calls `act` when its temporary file appears. */
  async function saving(line: string, act: (child: Deno.ChildProcess) => void) {
    const known = filesBeside(box);
    const [program, ...args] = box.argv(["--add", "-i", key]);
    using watcher = Deno.watchFs(box.path("data"));
    const child = new Deno.Command(program, { args, env: box.env, stdin: "piped", stderr: "null" })
      .spawn();
    await new Blob([`${line}\n`]).stream().pipeTo(child.stdin);
    const created = async () => {
      for await (const { kind, paths } of watcher) {
        if (kind === "create" && !known.some((name) => paths[0].endsWith(name))) return true;
      }
    };
    // Deno drops the event if the file is renamed before it looks, so the save may end unseen.
    if (await Promise.race([created(), child.status.then(() => false)])) act(child);
    return await child.status;
  }

  // The time from the temporary file to the rename depends on the disk, so the range of moments
  // adapts until the kills fall on both sides of it.
  let range = 4;
  for (let round = 0, kills = 0; kills < 100; round++) {
    assert.ok(round < 400, `only ${kills} saves could be killed`);
    const line = `entry-${round} secret`;
    const { signal, success } = await saving(line, (child) => {
      const moment = performance.now() + range * random(1000) / 1000;
      while (performance.now() < moment);
      child.kill("SIGKILL");
    });
    if (signal === "SIGKILL") kills++;
    else assert.ok(success, `the save of round ${round} failed`);
    const { code, stdout } = await run(["age", "-d", "-i", key, box.vault]);
    const isNew = stdout === `${current}${line}\n`;
    assert.ok(code === 0 && (isNew || stdout === current), `round ${round} left neither vault`);
    assert.ok(filesBeside(box).length <= 2, "leftovers pile up");
    outcomes[isNew ? "new" : "old"]++;
    if (filesBeside(box).length === 2) outcomes.leftover++;
    range *= isNew ? 0.8 : 1.25;
    current = stdout;
  }
  assert.ok(
    outcomes.old > 0 && outcomes.new > 0 && outcomes.leftover > 0,
    JSON.stringify(outcomes),
  );

  box.file("data/.vault.age.0123456789ab.tmp", "left by a crash");
  await box.ok(["--add", "-i", key], { stdin: "last one\n" });
  assert.deepEqual(filesBeside(box), ["vault.age"]);
});

Deno.test("twenty writers at once, from no vault at all, keep every change", async () => {
  using box = new Sandbox();
  const names = Array.from({ length: 20 }, (_, i) => `writer-${i}`);
  await Promise.all(names.map((name) => box.ok(["add", name, "--generate", "--work-factor", "4"])));
  assert.deepEqual((await box.open()).names().sort(), names.sort());
});

Deno.test("a person at a prompt holds no lock, and loses nothing that was saved meanwhile", async () => {
  using box = await Sandbox.with("a 1");
  await using slow = await box.terminal(["--add"]);
  await slow.expect("Password: ");
  await slow.sendSecret(PASSPHRASE);
  await slow.expect("New entry: ");
  await box.ok(["--add"], { stdin: `${PASSPHRASE}\nb 2\n` });
  await slow.sendSecret("c 3");
  await slow.expectExit(0);
  assert.equal(await box.plaintext(), "a 1\nb 2\nc 3\n");
});

async function failsCleanly(prefix: string, says: RegExp) {
  using box = await Sandbox.with("a 1");
  const before = box.bytes();
  const { code, stderr } = await box.shell(`${prefix} tuck add b --generate`, {
    stdin: PASSPHRASE,
  });
  assert.match(stderr, /^tuck: cannot save .*\ntuck: hint: .*\n$/);
  assert.match(stderr, says);
  assert.deepEqual([code, box.bytes(), filesBeside(box)], [1, before, ["vault.age"]]);
  Deno.chmodSync(box.path("data"), 0o700);
}

Deno.test("under `ulimit -f 0` a save fails, if Deno starts at all, and the vault is identical", async () => {
  using box = await Sandbox.with("a 1");
  const before = box.bytes();
  const { code } = await box.shell("ulimit -f 0; tuck add b --generate", { stdin: PASSPHRASE });
  assert.notEqual(code, 0);
  assert.deepEqual([box.bytes(), filesBeside(box)], [before, ["vault.age"]]);
});

Deno.test(
  "a size limit that only the save meets is a clear error",
  { ignore: missing("prlimit") },
  async () => {
    using box = await Sandbox.with("a 1");
    // Deno's own caches must not be what runs into the limit, so one save fills them first.
    await box.ok(["--add"], { stdin: `${PASSPHRASE}\nc 3\n` });
    const before = box.bytes();
    await using tuck = await box.terminal(["--add"], {
      permissions: [...PERMISSIONS, "--no-code-cache"],
    });
    await tuck.expect("Password: ");
    await tuck.sendSecret(PASSPHRASE);
    await tuck.expect("New entry: ");
    await run(["prlimit", "--fsize=100", `--pid=${tuck.pid}`]);
    await tuck.sendSecret("b 2");
    await tuck.expect(/cannot save .*: file too large/);
    await tuck.expectExit(1);
    assert.deepEqual([box.bytes(), filesBeside(box)], [before, ["vault.age"]]);
  },
);

// Root may write anywhere, unless it gives up that capability.
const isRoot = Deno.uid() === 0;
Deno.test("a read-only folder is a clear error, and the vault is identical", {
  ignore: isRoot && missing("setpriv"),
}, async () => {
  const unprivileged = isRoot
    ? "setpriv --bounding-set=-dac_override --inh-caps=-dac_override"
    : "";
  await failsCleanly(`chmod 500 data; ${unprivileged}`, /permission denied/);
});

const injecting = (calls: string, error: string) =>
  `strace -f -qq -o /dev/null -e trace=${calls} -e inject=${calls}:error=${error}`;

Deno.test("so is a full disk", { ignore: missing("strace") }, async () => {
  await failsCleanly(injecting("fsync", "ENOSPC"), /no space left on device/);
});

Deno.test("so is a failed rename", { ignore: missing("strace") }, async () => {
  await failsCleanly(injecting("/^rename", "EIO"), /input\/output error/);
});
