import assert from "node:assert/strict";
import { PASSPHRASE, run, Sandbox } from "../support/cli.ts";
import { decode } from "../support/feeding.ts";
import { missing } from "../support/programs.ts";

/** Serves the sandbox's repositories on the loopback address, to one login. */
function gitServer(box: Sandbox, login: string) {
  const expected = `Basic ${new TextEncoder().encode(login).toBase64()}`;
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    if (request.headers.get("authorization") !== expected) {
      return new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } });
    }
    const { pathname, search } = new URL(request.url);
    const env = {
      ...box.env,
      GIT_PROJECT_ROOT: box.folder,
      GIT_HTTP_EXPORT_ALL: "1",
      REMOTE_USER: "ada",
      REQUEST_METHOD: request.method,
      PATH_INFO: pathname,
      QUERY_STRING: search.slice(1),
      CONTENT_TYPE: request.headers.get("content-type") ?? "",
    };
    const { stdout } = await run(["git", "http-backend"], { env, stdin: await request.bytes() });
    const [, type, body] = /Content-Type: (\S+).*?\r\n\r\n(.*)/s.exec(stdout)!;
    return new Response(body, { headers: { "content-type": type } });
  });
}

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
