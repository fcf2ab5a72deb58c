// What the clone around a vault tells, and what tuck notes there.

import assert from "node:assert/strict";
import { Clone } from "../../lib/vault/clone.ts";
import { sidesOf } from "../../lib/vault/conflict_markers.ts";
import { openVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { decode, encode } from "../support/feeding.ts";
import { as, forgery, git, hostCommits, machines, NAMED, needsGit } from "../sync/clones.ts";

const COMMIT = `git add .; git ${NAMED} commit -qm mine`;

Deno.test(
  "a clone tells which versions it has had, and which one the remote has had",
  needsGit,
  async () => {
    using pair = await machines();
    const { a } = pair;
    await git(a, `echo first >vault.age; ${COMMIT}; git push -qu origin main`);
    await hostCommits(pair, "vault.age", "pulled\n");
    await git(a, `git pull -q; echo notes >README; ${COMMIT}; echo own >vault.age; ${COMMIT}`);
    const clone = (await Clone.around(a.vault))!;
    assert.equal(
      await git(a, `git show ${(await clone.pastBlobs()).join(" ")}`),
      "own\npulled\nfirst\n",
    );
    const versions = ["first\n", "pulled\n", "own\n"].map((text) => clone.isPushed(encode(text)));
    assert.deepEqual(await Promise.all(versions), [false, true, false]);
  },
);

Deno.test(
  "with no record, a pulled file is checked against the first that tuck opened",
  needsGit,
  async () => {
    using pair = await machines();
    const { a } = pair;
    const key = await keyPair();
    a.file("data/vault.age", await forgery([key.recipient]));
    await git(a, `${COMMIT}; git push -qu origin main`);
    assert.deepEqual((await openVault(a.vault, as(key))).warnings(), []);
    await hostCommits(pair, "vault.age", await forgery([key.recipient]));
    await git(a, "git pull -q");
    const pulled = await openVault(a.vault, as(key));
    assert.match(pulled.warnings().join(), /lacks this vault's secret/);
    await assert.rejects(pulled.update((all) => all.append("two 2")), /git may have put it there/);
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
