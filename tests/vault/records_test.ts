// This machine's records of a vault, on disk.

import assert from "node:assert/strict";
import { AccessLog } from "../../lib/entries/mod.ts";
import { Clone } from "../../lib/vault/clone.ts";
import { Records } from "../../lib/vault/records/records.ts";
import { Sandbox } from "../support/cli.ts";

const log = AccessLog.begin().with([{ add: "me" }]);
const recorded = new AccessLog(log.secretHashes, log.events);
const FULL = {
  accepted: ["me"],
  shown: ["shown"],
  required: ["required"],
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
  const path = box.path(`data/${name}`);
  const records = await Records.of(
    path,
    isLibrary ? undefined : box.path("state"),
    await Clone.around(path),
  );
  await records.read(log);
  return records;
}

Deno.test("each fact is read back, and the clone's record has no accepted key", async () => {
  using box = new Sandbox();
  await (await open(box)).update(() => FULL, true);
  assert.deepEqual(plain((await open(box)).known), plain(FULL));
  assert.deepEqual(
    plain((await open(box, "vault.age", true)).known),
    plain({ ...FULL, accepted: [] }),
  );
});

Deno.test("a save without a log writes nothing into the clone", async () => {
  using box = new Sandbox();
  await (await open(box)).update(() => FULL);
  assert.deepEqual([...Deno.readDirSync(box.path("data/.git"))].map(({ name }) => name), ["HEAD"]);
});

Deno.test("first use ends with the first record, even a damaged one, and not with a waiting key", async () => {
  using box = new Sandbox();
  await (await open(box, "other.age")).accept("elsewhere");
  const others = async () =>
    (await (await open(box)).othersAtFirstUse())?.map(({ accepted }) => accepted);
  const waiting = [{ key: "k", name: "desk", since: new Date(5) }];
  await (await open(box)).setWaiting(waiting);
  assert.deepEqual([await others(), await (await open(box)).waiting()], [[["elsewhere"]], waiting]);

  await (await open(box)).accept("me");
  Deno.writeTextFileSync((await open(box)).paths[0], "{");
  assert.deepEqual([await others(), (await open(box)).known.accepted], [undefined, []]);
  await (await open(box)).forget();
  await (await open(box)).setWaiting([]);
  assert.deepEqual([await others(), await (await open(box)).waiting()], [[["elsewhere"]], []]);
});

Deno.test("two programs that change a record lose nothing of each other's", async () => {
  using box = new Sandbox();
  const [one, other] = [await open(box), await open(box)];
  await Promise.all([one.accept("a"), other.accept("b")]);
  assert.deepEqual((await open(box)).known.accepted.toSorted(), ["a", "b"]);
});

Deno.test("the clone's record follows a vault that has moved, and not one that was copied", async () => {
  using box = new Sandbox();
  await (await open(box)).update(() => FULL, true);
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
