// This machine's records of a vault, on disk.

import assert from "node:assert/strict";
import { AccessLog } from "../../lib/entries/mod.ts";
import { placeOnDisk } from "../../lib/vault/place.ts";
import { RecordFile } from "../../lib/vault/records/record_file.ts";
import { Sandbox } from "../support/cli.ts";

const log = AccessLog.begin().with([{ add: "me" }]);
const recorded = new AccessLog(log.secretHashes, log.events);
const FULL = {
  accepted: ["me"],
  shown: ["shown"],
  required: ["required"],
  waived: ["waived"],
  owesSecret: true,
  logs: [recorded],
  written: { digest: "written", keys: ["a", "b"] },
  files: ["file"],
  latest: "latest",
};
const plain = ({ logs, ...rest }: typeof FULL) =>
  JSON.parse(JSON.stringify({ ...rest, logs: logs.map((one) => one.toJson()) }));

/** The records of a vault in a clone, freshly read. `isLibrary` leaves out the machine's. */
async function open(box: Sandbox, name = "vault.age", isLibrary = false) {
  box.file("data/.git/HEAD", "");
  const place = await placeOnDisk(
    box.path(`data/${name}`),
    isLibrary ? undefined : box.path("state"),
  );
  await place.findClone();
  return Object.assign(place.records, await place.records.read(log));
}

Deno.test("each fact is read back, and the clone's record has no accepted key", async () => {
  using box = new Sandbox();
  await (await open(box)).update(() => FULL);
  assert.deepEqual(plain((await open(box)).known), plain(FULL));
  assert.deepEqual(
    plain((await open(box, "vault.age", true)).known),
    plain({ ...FULL, accepted: [] }),
  );
});

Deno.test("first use ends with the first record, even a damaged one, and not with a waiting key", async () => {
  using box = new Sandbox();
  await (await open(box, "other.age")).accept("elsewhere");
  const state = async () => {
    const records = await open(box);
    return [await records.firstUse(), records.known.accepted, await records.waiting()];
  };
  const waiting = [{ key: "k", name: "desk", since: new Date(5) }];
  await (await open(box)).setWaiting(waiting);
  assert.deepEqual(await state(), ["path-and-clone", [], waiting]);
  assert.deepEqual((await open(box)).otherRecords.map(({ accepted }) => accepted), [["elsewhere"]]);

  await (await open(box)).accept("me");
  Deno.writeTextFileSync((await open(box)).recordPaths[0], "{");
  assert.deepEqual(await state(), [undefined, [], waiting]);
  await (await open(box)).forget();
  assert.deepEqual(await state(), ["path-and-clone", [], []]);
});

Deno.test("a clone's first use ends for all its paths, though not with a program's save", async () => {
  using box = new Sandbox();
  const firstUse = async () => (await open(box, "new.age")).firstUse();
  box.file("data/vault.age", "");
  await (await open(box, "vault.age", true)).update(() => FULL);
  assert.equal(await firstUse(), "path-and-clone");
  await (await open(box)).update(() => FULL);
  assert.equal(await firstUse(), "path");
});

Deno.test("a record that cannot be written is reported, by the command and by the library", async () => {
  using box = await Sandbox.with("one 1");
  box.file("data/.git/tuck", "a file in the folder's place");
  const env = { XDG_STATE_HOME: box.file("state", "") };
  const { code, stderr } = await box.tuck(["add", "two", "-g"], { env });
  const warned = [...stderr.matchAll(/^tuck: warning: cannot write (.*)\/\w+\.json: /gm)];
  assert.deepEqual(
    [code, warned.map(([, folder]) => folder).sort()],
    [0, [box.path("data/.git/tuck"), box.path("state/tuck/records")]],
  );
  const vault = await box.open();
  assert.deepEqual(vault.warnings(), []);
  await vault.update((entries) => entries.append("three 3"));
  assert.match(vault.warnings().join("\n"), /^cannot write .*\.git\/tuck\/\w+\.json: [^\n]*$/);
});

Deno.test("two programs that change a record lose nothing of each other's", async () => {
  using box = new Sandbox();
  const [one, other] = [await open(box), await open(box)];
  await Promise.all([one.accept("a"), other.accept("b")]);
  assert.deepEqual((await open(box)).known.accepted.toSorted(), ["a", "b"]);
});

Deno.test("the clone's record follows a vault that has moved, and not one that was copied", async () => {
  using box = new Sandbox();
  await (await open(box)).update(() => FULL);
  box.file("data/vault.age", "");
  const copied = await open(box, "new.age");
  assert.deepEqual([copied.ofClone, await copied.namesOfTwins(log)], [undefined, ["vault.age"]]);

  Deno.removeSync(box.vault);
  const moved = await open(box, "new.age");
  assert.deepEqual([moved.ofClone?.movedFrom, moved.known.required], ["vault.age", ["required"]]);
  await moved.finishMove();
  assert.equal((await open(box, "new.age")).ofClone?.movedFrom, undefined);
  assert.equal([...Deno.readDirSync(box.path("data/.git/tuck"))].length, 1);
});

// As 0.3 wrote them. Never regenerate these.
const FROZEN = {
  json: '{"accepted":[],"shown":["s"],"required":["r"],"waived":["w"],"owesSecret":true,' +
    '"logs":[],"files":["f"],"latest":"f","name":"vault.age","isUsed":true,"synced":"b",' +
    '"syncedDigest":"f","seen":"b","lastSync":"2026-12-24T22:00:00.000Z"}\n',
  notes: '{"baseline":{"secrets":["s"],"hasPassphrase":true,"keys":["k"],"digest":"d"},' +
    '"refused":["x"],"syncedAs":"vault.age"}\n',
};

Deno.test("a clone's record and notes from 0.3 are read whole", async () => {
  using box = new Sandbox();
  for (const [kind, text] of Object.entries(FROZEN)) {
    box.file(`data/.git/tuck/dbbd27b7fadda3415982c526eb313a8a.${kind}`, text);
  }
  const file = new RecordFile(box.path("data/.git/tuck"), "vault.age");
  assert.deepEqual(
    [await file.read(), await file.readNotes()].map((one) => `${JSON.stringify(one)}\n`),
    [
      FROZEN.json,
      FROZEN.notes,
    ],
  );
});
