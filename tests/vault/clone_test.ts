// What the clone around a vault tells, and the facts that are gathered from it.

import assert from "node:assert/strict";
import { Clone } from "../../lib/vault/clone.ts";
import { sidesOf } from "../../lib/vault/conflict_markers.ts";
import { openVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { decode, encode } from "../support/feeding.ts";
import { as, forgery, git, hostCommits, machines, NAMED, needsGit } from "../sync/clones.ts";

const COMMIT = `git add .; git ${NAMED} commit -qm mine`;

Deno.test(
  "a clone tells which versions it fetched, and which file the remote has had",
  needsGit,
  async () => {
    using pair = await machines();
    const { a } = pair;
    await git(a, `echo first >vault.age; ${COMMIT}; git push -qu origin main`);
    await hostCommits(pair, "vault.age", "pulled\n");
    await git(a, `git pull -q; echo notes >README; ${COMMIT}; echo own >vault.age; ${COMMIT}`);
    const clone = (await Clone.around(a.vault))!;
    const past = await Promise.all(
      (await clone.pastOf()).map(async (
        { blob, isFetched },
      ) => [decode((await clone.read(blob))!), isFetched]),
    );
    assert.deepEqual(past, [["own\n", false], ["pulled\n", true], ["first\n", false]]);
    const about = async (
      text: string,
    ) => [await clone.mayHave(encode(text)), await clone.isPushed(encode(text))];
    assert.deepEqual([await about("pulled\n"), await about("own\n"), await about("new\n")], [
      [true, true],
      [true, false],
      [false, false],
    ]);
  },
);

Deno.test(
  "with no record, a pulled file is checked against the clone's last own commit",
  needsGit,
  async () => {
    using pair = await machines(["one 1"]);
    const { a } = pair;
    const key = await keyPair();
    await git(a, COMMIT);
    await (await a.open()).rekey(as(key));
    await git(a, `${COMMIT}; git push -qu origin main; rm -r .git/tuck`);
    const add = async (line: string) =>
      (await openVault(a.vault, as(key))).update((all) => all.append(line));
    await add("two 2");
    await git(a, `${COMMIT}; git push -q; rm -r .git/tuck`);
    await hostCommits(pair, "vault.age", await forgery([key.recipient]));
    await git(a, "git pull -q");
    await assert.rejects(add("three 3"), /git may have put it there/);
  },
);

Deno.test("both sides are taken from git's conflict markers, and the ancestor is not", () => {
  const file =
    "begin\n<<<<<<< HEAD\nours\n||||||| base\nold\n=======\ntheirs\n>>>>>>> origin\nend\n";
  assert.deepEqual(sidesOf(encode(file))?.map(decode), [
    "begin\nours\nend\n",
    "begin\ntheirs\nend\n",
  ]);
  assert.equal(sidesOf(encode("begin\n<<< no marker\n")), undefined);
});
