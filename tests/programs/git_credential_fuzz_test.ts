import assert from "node:assert/strict";
import { EntryTable } from "../../lib/entries/mod.ts";
import { mayNameOrigin } from "../../lib/entries/sites.ts";
import { bestLogins, formatLogin, readRequest } from "../../lib/programs/git_credential.ts";
import { TuckError } from "../../mod.ts";
import { encode, feed } from "../support/feeding.ts";
import { fc, runs } from "../support/property.ts";

const request = (text: string, size = 5) => readRequest(feed(encode(text), () => size));

/** The entries that answer. Each is a URL and perhaps a username. */
async function answers(stored: string[], asked: Record<string, string>) {
  const lines = Object.entries({ protocol: "https", host: "git.example", ...asked });
  const place = await request(lines.map(([key, value]) => `${key}=${value}\n`).join(""));
  if (!place) return [];
  const entries = new EntryTable();
  stored.forEach((text, index) => {
    const [url, username = ""] = text.split(" ");
    entries.add(String(index), { url, username, password: "secret" });
  });
  const logins = bestLogins(entries.listMatching(mayNameOrigin(place.origin)), place);
  assert.deepEqual(logins, bestLogins(entries.list(), place));
  return logins.map(({ name }) => stored[Number(name)]);
}

Deno.test("only the same scheme, host and port get an answer", async () => {
  const stored = ["https://Git.Example:443/login?next=1"];
  for (const host of ["git.example", "GIT.example:443"]) {
    assert.deepEqual(await answers(stored, { host }), stored);
  }
  assert.deepEqual(await answers(stored, { protocol: "http" }), []);
  assert.deepEqual(await answers(stored, { protocol: "http", host: "git.example:443" }), []);
  const others = ["example", "a.git.example", "git.example.org", "legit.example", "gıt.example"];
  const spellings = ["git.example:8443", "x@git.example", "git.example/x", "git%2Eexample", ""];
  for (const host of [...others, ...spellings, "ｇit.example", "git.exa\tmple"]) {
    assert.deepEqual(await answers(stored, { host }), [], host);
  }
  const elsewhere = ["git.example", "https://git.example@other.example", "https://git.\nexample"];
  assert.deepEqual(await answers(elsewhere, {}), []);
  assert.equal(
    (await answers(["smtp://Mail:587"], { protocol: "smtp", host: "mail:587" })).length,
    1,
  );
});

Deno.test("an entry may spell its host in another way", async () => {
  const pairs = [
    ["https://bücher.example", "xn--bcher-kva.example"],
    ["https://xn--bcher-kva.example", "bücher.example"],
    ["https://git%2Eexample", "git.example"],
    ["https://[0:0:0:0:0:0:0:1]:8443", "[::1]:8443"],
  ];
  for (const [url, host] of pairs) assert.deepEqual(await answers([url], { host }), [url]);
});

Deno.test("lines that cannot name the host are not parsed, and no line that does is missed", () => {
  const pattern = mayNameOrigin("https://git.example");
  const fields = { url: "https://legit.example/a%20b", password: "100%", notes: "é" };
  assert.doesNotMatch(`a tuck1:${JSON.stringify({ fields })}`, pattern);
  const junk = fc.string({ unit: fc.constantFrom(...'/\\@:"? \t\u00ad'), maxLength: 2 });
  const host = fc.constantFrom("GIT.example", "git%2eexample", "ｇit.example", "git。example");
  const property = fc.property(junk, junk, host, junk, (first, second, host, last) => {
    const entries = new EntryTable();
    entries.add("a", { url2: `${first}https:${second}${host}${last}`, password: "secret" });
    const place = { origin: "https://git.example", path: [] };
    const found = bestLogins(entries.listMatching(pattern), place);
    assert.deepEqual(found, bestLogins(entries.list(), place));
  });
  fc.assert(property, runs(2000));
});

Deno.test("the longest matching path wins, by whole parts", async () => {
  const [root, team, app] = ["", "/team/", "/team/my%20app.git"].map((p) =>
    `https://git.example${p}`
  );
  assert.deepEqual(await answers([root, app, team], { path: "team/my app" }), [app]);
  assert.deepEqual(await answers([root, app, team], { path: "team/web.git" }), [team]);
  assert.deepEqual(await answers([root, app, team], { path: "teammate/web.git" }), [root]);
  assert.deepEqual(await answers([app, team], { path: "other/web.git" }), []);
  assert.deepEqual(await answers([app, root], {}), [root]);
  assert.deepEqual(await answers([app, team], {}), [app, team]);
});

Deno.test("git's username picks an entry, and never gets another user's", async () => {
  const [ada, bob, any] = [
    "https://git.example ada",
    "https://bob@git.example",
    "https://git.example",
  ];
  assert.deepEqual(await answers([any, ada, bob], { username: "ada" }), [ada]);
  assert.deepEqual(await answers([any, ada, bob], { username: "bob" }), [bob]);
  assert.deepEqual(await answers([any, ada, bob], { username: "cy" }), [any]);
  assert.deepEqual(await answers([ada, bob], {}), [ada, bob]);
});

Deno.test("a request ends at its blank line, and may give a whole url", async () => {
  assert.deepEqual(
    await request("wwwauth[]=a=b\nurl=https://ada@a.example/x.git\n\nusername=b\n"),
    {
      origin: "https://a.example",
      path: ["x"],
      username: "ada",
    },
  );
  assert.equal(await request("protocol=cert\npath=/key.p12\n\n"), undefined);
  await assert.rejects(request("x".repeat(2 ** 21), 2 ** 19), /larger than the limit/);
});

Deno.test("a host gets an answer only if it is spelled as the entry's", async () => {
  const junk = fc.string({ unit: fc.constantFrom(..."a.@:/\\?#%[] \t\u00ad"), maxLength: 3 });
  const property = fc.asyncProperty(junk, fc.nat(11), async (junk, at) => {
    const host = "git.example".slice(0, at) + junk + "git.example".slice(at);
    const { length } = await answers(["https://git.example"], { host });
    assert.equal(length, Number(/^git\.example:?$/.test(host)));
  });
  await fc.assert(property, runs(500));
});

Deno.test("no value can add a line to the answer", () => {
  const text = fc.string({ unit: fc.constantFrom(..."a=\n\r\0 ") });
  const property = fc.property(text, text, (username, password) => {
    const format = () => formatLogin({ name: "git", username, password });
    if (/[\n\r\0]/.test(username + password)) assert.throws(format, TuckError);
    else assert.equal(format(), `username=${username}\npassword=${password}\n`);
  });
  fc.assert(property, runs(200));
});

Deno.test("every path under an entry's URL gets its login", async () => {
  const under = [
    "team/app.git/info/lfs",
    "team/app.git/info/lfs/objects/batch",
    "team/app/info/lfs/locks/verify",
    "team/app.git/gitlab-lfs/objects/ab12",
    "team/app.git?ref=a/b",
    "/team//./app.git/",
    "team/web.git/../app.git",
  ];
  const beside = ["team/app.github/info/lfs", "team/app.wiki.git", "team/app.git/../web.git"];
  for (const url of ["https://git.example/team/app", "https://git.example/team/app.git"]) {
    for (const path of under) assert.deepEqual(await answers([url], { path }), [url], path);
    for (const path of beside) assert.deepEqual(await answers([url], { path }), [], path);
  }
});

Deno.test("a byte of the path that is not UTF-8 keeps its place", async () => {
  const bytes = Uint8Array.of(...encode("protocol=https\nhost=a.example\npath=caf"), 0xe9, 0x0a);
  assert.deepEqual((await readRequest(feed(bytes, () => 5)))?.path, ["caf%E9"]);
});
