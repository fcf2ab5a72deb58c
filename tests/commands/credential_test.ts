import assert from "node:assert/strict";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { decode } from "../support/feeding.ts";
import { gitServer } from "../support/git_server.ts";
import { missing } from "../support/programs.ts";

Deno.test("git pushes to a server that demands a password, after one question", {
  ignore: missing("git"),
}, async () => {
  using box = new Sandbox();
  await using server = gitServer(box, "ada:pä ss=word");
  const url = `http://127.0.0.1:${server.addr.port}`;
  await (await box.open()).update((entries) => {
    entries.add("other", { url: "http://127.0.0.1", username: "ada", password: "wrong" });
    entries.add("git", { url, username: "ada", password: "pä ss=word" });
  });
  const before = box.bytes();
  await box.shell(`git init --bare remote.git; git init work; cd work
    git -c user.name=Ada -c user.email=ada@example.com commit --allow-empty -m first
    git config credential.helper '!tuck credential'`);
  await using git = await box.spawn(["git", "-C", "work", "push", `${url}/remote.git`, "HEAD:x"], {
    env: { no_proxy: "127.0.0.1" },
  });
  await git.expect("Password: ");
  await git.sendSecret(PASSPHRASE);
  await git.expectExit(0);
  assert.equal((await box.shell("git -C remote.git log --format=%s x")).stdout, "first\n");
  assert.equal(decode(box.bytes()), decode(before));
});

Deno.test("with no match or several, and for store and erase, nothing is printed", async () => {
  using box = new Sandbox();
  await (await box.open()).update((entries) => {
    for (const name of ["one", "two"]) {
      entries.add(name, { url: "https://a.example", password: name });
    }
  });
  const ask = (operation: string, host: string, ...flags: string[]) =>
    box.tuck(["credential", operation, ...flags], { stdin: `protocol=https\nhost=${host}\n\n` });
  const flag = `--passphrase-file=${box.file("pass", PASSPHRASE)}`;
  const silence = { code: 0, stdout: "", stderr: "" };
  assert.deepEqual(await ask("get", "b.example", flag), silence);
  assert.deepEqual(await ask("erase", "a.example"), silence);
  const several = await ask("get", "a.example", flag);
  assert.deepEqual([several.code, several.stdout], [0, ""]);
  assert.match(several.stderr, /2 entries fit https:\/\/a\.example equally.*"one", "two"/);
});
