import assert from "node:assert/strict";
import { inspect } from "node:util";
import { DamagedVaultError, LimitError, openVault, TuckError, WrongKeyError } from "../../mod.ts";
import { ageDecrypt, headerOf, keyPair } from "../support/age.ts";
import { PASSPHRASE, run, Sandbox } from "../support/cli.ts";
import { decode, encode } from "../support/feeding.ts";
import { missing } from "../support/programs.ts";

const mode = (path: string) => Deno.statSync(path).mode! & 0o777;

Deno.test("a missing file is an empty vault, which the first change creates as 0600 in 0700", async () => {
  using box = new Sandbox();
  const vault = await box.open();
  await vault.update(() => {});
  assert.deepEqual(vault.names(), []);
  assert.throws(() => box.bytes(), Deno.errors.NotFound);
  assert.equal(await vault.update((entries) => (entries.set("bank", { password: "x" }), 7)), 7);
  assert.equal(vault.get("bank")?.fields.password, "x");
  assert.deepEqual([mode(box.vault), mode(box.path("data"))], [0o600, 0o700]);
  assert.deepEqual([...Deno.readDirSync(box.path("data"))].map(({ name }) => name), ["vault.age"]);
});

Deno.test("each save has a fresh salt and keeps the file's work factor", async () => {
  using box = await Sandbox.with("a 1");
  const vault = await openVault(box.vault, { passphrase: PASSPHRASE, workFactor: 9 });
  const stanzas = new Set<string>();
  for (const line of ["b 2", "c 3", "d 4"]) {
    await vault.update((entries) => entries.append(line));
    stanzas.add(/^-> scrypt (\S+) 4$/m.exec(headerOf(box.bytes()))![1]);
  }
  assert.equal(stanzas.size, 3);
});

Deno.test("a change that throws leaves the file and the open vault as they were", async () => {
  using box = await Sandbox.with("a 1");
  const [vault, before] = [await box.open(), box.bytes()];
  await assert.rejects(
    vault.update((entries) => (entries.remove("a"), entries.remove("b"))),
    TuckError,
  );
  assert.deepEqual([vault.names(), box.bytes()], [["a"], before]);
});

Deno.test("updates at once, through one handle or two, all land", async () => {
  using box = await Sandbox.with("a 1");
  const handles = [await box.open(), await box.open()];
  await Promise.all(
    [..."bcde"].map((name, i) => handles[i % 2].update((e) => e.set(name, { password: name }))),
  );
  assert.deepEqual((await box.open()).names().sort(), [..."abcde"]);
});

Deno.test("a save follows a symbolic link, even one that leads nowhere yet", async () => {
  using box = new Sandbox();
  Deno.mkdirSync(box.path("data"));
  Deno.symlinkSync("../real/kept.age", box.vault);
  for (const line of ["a 1", "b 2"]) {
    await (await box.open()).update((entries) => entries.append(line));
  }
  assert.ok(Deno.lstatSync(box.vault).isSymlink);
  assert.deepEqual(
    (await openVault(box.path("real/kept.age"), { passphrase: PASSPHRASE })).names(),
    ["a", "b"],
  );
});

Deno.test("a vault that was damaged, deleted or rekeyed since it was opened is not overwritten", async () => {
  using box = await Sandbox.with("a 1");
  const [vault, whole] = [await box.open(), box.bytes()];
  const append = () => vault.update((entries) => entries.append("b 2"));
  await (await box.open()).rekey({ passphrase: "another", workFactor: 2 });
  await assert.rejects(append, WrongKeyError);
  box.file("data/vault.age", whole.slice(0, -60));
  await assert.rejects(append, DamagedVaultError);
  Deno.removeSync(box.vault);
  await assert.rejects(append, /moved or deleted/);
  assert.throws(() => box.bytes(), Deno.errors.NotFound);
});

Deno.test("a save that would drop an unknown recipient is refused", async () => {
  using box = new Sandbox();
  const [mine, theirs, spare] = [
    await keyPair(),
    await keyPair(),
    await keyPair(),
  ];
  const add = async (line: string, identities: string[], recipients?: string[]) =>
    (await openVault(box.vault, { identities, recipients })).update((entries) =>
      entries.append(line)
    );
  await add("a 1", [mine.identity], [theirs.recipient]);
  const before = box.bytes();
  await assert.rejects(add("b 2", [mine.identity, spare.identity]), /lock out 1 other recipient/);
  assert.deepEqual(box.bytes(), before);

  await add("b 2", [mine.identity, spare.identity], [theirs.recipient, mine.recipient]);
  assert.deepEqual((await openVault(box.vault, { identities: [theirs.identity] })).names(), [
    "a",
    "b",
  ]);
  await assert.rejects(openVault(box.vault, { identities: [spare.identity] }), WrongKeyError);
});

Deno.test("bad options are refused without being quoted", async () => {
  using box = new Sandbox();
  const { identity } = await keyPair();
  const typo = identity.slice(0, -1) + (identity.endsWith("Q") ? "P" : "Q");
  for (
    const options of [{}, { passphrase: "" }, { identities: [typo] }, { recipients: [identity] }]
  ) {
    await assert.rejects(
      openVault(box.vault, options),
      (e) => e instanceof TuckError && !inspect(e).includes("AGE-SECRET"),
    );
  }
  await assert.rejects(openVault(box.vault, { passphrase: "x".repeat(4097) }), LimitError);
  await assert.rejects(openVault(box.vault, { passphrase: "x", workFactor: 23 }), LimitError);
});

Deno.test("logging a vault shows no secret", async () => {
  using box = await Sandbox.with("a hunter2");
  const vault = await box.open();
  const shown = await vault.update((entries) => inspect([vault, entries], { depth: 9 }));
  assert.doesNotMatch(shown, /hunter2|correct horse/);
});

Deno.test("a vault too large to open again is not saved", async () => {
  using box = await Sandbox.with("a 1");
  const [vault, before] = [await box.open(), box.bytes()];
  const line = `big ${"x".repeat(2 ** 20)}`;
  const fill = vault.update((entries) => Array.from({ length: 190 }, () => entries.append(line)));
  await assert.rejects(fill, /limit of 256 MiB/);
  assert.deepEqual(box.bytes(), before);
});

Deno.test("age reads a passphrase vault from tuck", { ignore: missing("age") }, async () => {
  using box = await Sandbox.with("mail Éç🔑");
  assert.equal(await ageDecrypt(box.vault, PASSPHRASE), "mail Éç🔑\n");
});

Deno.test(
  "key vaults go both ways with age, armored or binary",
  { ignore: missing("age") },
  async () => {
    using box = new Sandbox();
    const { identity, recipient } = await keyPair();
    const [key, path] = [box.file("key", identity), box.path("by-age")];
    // Around the size of a payload chunk, and several of them.
    for (const size of [0, 65_530, 65_531, 65_532, 300_000]) {
      const text = size ? `a ${"x".repeat(size - 2)}\n` : "";
      await run(["age", ...size % 2 ? [] : ["-a"], "-r", recipient, "-o", path], {
        stdin: encode(text),
      });
      const vault = await openVault(path, { identities: [identity] });
      assert.equal(decode(vault.plaintext()), text);
      await vault.update((entries) => entries.append("b 2"));
      assert.equal((await run(["age", "-d", "-i", key, path])).stdout, `${text}b 2\n`);
    }
  },
);

Deno.test("a change of one vault can wait for a change of another in the same folder", async () => {
  using box = await Sandbox.with("a 1");
  const [a, b] = [
    await box.open(),
    await openVault(box.path("data/b.age"), { passphrase: "b", workFactor: 1 }),
  ];
  await a.update(async (entries) => {
    await b.update((others) => others.append("moved 1"));
    // The folder is still locked against other processes.
    using folder = Deno.openSync(box.path("data"));
    assert.equal(folder.tryLockSync(true), false);
    entries.remove("a");
  });
  assert.deepEqual([a.names(), b.names()], [[], ["moved"]]);
});

Deno.test("a save removes its own leftover files, and no other", async () => {
  using box = await Sandbox.with("a 1");
  const kept = [".other.age.0123456789ab.tmp", ".vault.age.swp", "vault.age"];
  for (const name of [".vault.age.0123456789ab.tmp", ...kept.slice(0, 2)]) {
    box.file(`data/${name}`, "");
  }
  await (await box.open()).update((entries) => entries.append("b 2"));
  assert.deepEqual([...Deno.readDirSync(box.path("data"))].map(({ name }) => name).sort(), kept);
});
