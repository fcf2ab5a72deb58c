import assert from "node:assert/strict";
import { SiteIndex } from "../../lib/entries/sites.ts";

/** The stored URLs that fit a page, best first. Each is an entry of its own. */
async function fitting(page: string, stored: string[]) {
  const index = await SiteIndex.of(stored.map((url) => ({ name: url, fields: { url } })));
  return index.entriesFor(page).map(({ name }) => name);
}

async function assertFits(stored: string, fits: string[], others: string[]) {
  for (const page of fits) assert.deepEqual(await fitting(page, [stored]), [stored], page);
  for (const page of others) assert.deepEqual(await fitting(page, [stored]), [], page);
}

Deno.test("an entry fits its host and the hosts under it, and no look-alike", async () => {
  for (const stored of ["https://example.org", "https://WWW.Example.org/a", " example.org "]) {
    await assertFits(stored, [
      "https://example.org/login?next=1#top",
      "https://www.example.org",
      "https://a.b.EXAMPLE.org",
      "https://example.org./",
      "https://evil.test@example.org",
    ], [
      "https://myexample.org",
      "https://wwwexample.org",
      "https://example.org.evil.test",
      "https://example.org@evil.test",
      "https://example.org:x@evil.test",
      "https://evil.test\\@example.org",
      "https://evil.test/example.org",
      "https://evil.test#@example.org",
      "https://exam\nple.org",
      "https://ex\u0430mple.org",
      "https://example.org..",
      "https://org",
      "example.org",
    ]);
  }
  await assertFits("https://mail.example.org", [], [
    "https://example.org",
    "https://a.example.org",
  ]);
  await assertFits("https://example.org@evil.test", ["https://evil.test"], ["https://example.org"]);
});

Deno.test("a public suffix is nobody's parent, with or without www", async () => {
  for (const suffix of ["org", "co.uk", "github.io", "s3.amazonaws.com", "localhost"]) {
    const [bare, www, ada] = ["", "www.", "ada."].map((label) => `https://${label}${suffix}`);
    await assertFits(bare, [bare], [www, ada, `${ada}.`]);
    await assertFits(www, [www], [bare, ada]);
    await assertFits(ada, [ada, `https://blog.ada.${suffix}`], [bare, `https://bob.${suffix}`]);
  }
  await assertFits("amazonaws.com", [], ["https://bucket.s3.amazonaws.com"]);
});

Deno.test("hosts compare in their ASCII form, and IP addresses exactly", async () => {
  const spellings = ["https://bücher.example", "https://shop.xn--bcher-kva.example"];
  await assertFits("BÜCHER.example", spellings, ["https://bucher.example"]);
  await assertFits("https://xn--bcher-kva.example", spellings, []);
  await assertFits("公司.cn", [], ["https://ada.公司.cn"]);
  await assertFits("10.0.0.1", ["https://10.0.0.1", "https://0xa.0.0.1"], [
    "https://10.0.0.11",
    "https://110.0.0.1",
    "https://10.0.0.1.evil.test",
    "https://www.10.0.0.1",
  ]);
  await assertFits("[0:0:0:0:0:0:0:1]:8443", ["https://[::1]:8443"], ["https://[::2]:8443"]);
});

Deno.test("the port is the same, and an https login never goes to an http page", async () => {
  const [http, https] = ["http://example.org", "https://example.org"];
  await assertFits(http, [http, https, `${https}:443`], [`${http}:8080`, "ftp://example.org"]);
  await assertFits(https, [https], [http, `${http}:443`, `${https}:8443`]);
  await assertFits("example.org", [https], [http]);
  await assertFits("example.org:8443/a", [`${https}:8443`], [https, `${http}:8443`]);
  await assertFits(`${http}:8080`, [`${http}:8080`, `${https}:8080`], [http, `${http}:8081`]);
  await assertFits("ssh://Example.org", ["ssh://example.org"], [https, "ssh://example.org:80"]);
});

Deno.test("a file, data or text that names no site fits nothing", async () => {
  const pages = [
    "file:///example.org",
    "file://example.org/login",
    "data:text/html,https://example.org",
    "blob:https://example.org/1",
    "javascript:1",
    "about:blank",
    "",
  ];
  for (const page of pages) assert.deepEqual(await fitting(page, [...pages, "example.org"]), []);
  const stored = [...pages, "ada@example.org", "mailto:ada@example.org", "/example.org"];
  assert.deepEqual(await fitting("https://example.org", stored), []);
});

Deno.test("the closest host comes first, then the longest matching path, then the vault's order", async () => {
  const best = [
    "www.a.example.org/team/my%20app",
    "a.example.org/team/",
    "www.a.example.org",
    "a.example.org",
    "a.example.org/tea",
    "example.org/team/my app/login",
    "example.org",
  ];
  const stored = [6, 4, 2, 5, 3, 1, 0].map((index) => best[index]);
  for (const host of ["a.example.org", "www.a.example.org"]) {
    assert.deepEqual(await fitting(`https://${host}/team/my%20app/login`, stored), best);
  }
});

Deno.test("an entry counts once, by the best of its URLs, and never by its name or other fields", async () => {
  const index = await SiteIndex.of([
    { name: "a.example.org", fields: { title: "a.example.org", urls: "a.example.org" } },
    { name: "parent", fields: { url: "example.org" } },
    { name: "several", fields: { url: "b.test", url2: "example.org", url10: "a.example.org" } },
  ]);
  const names = index.entriesFor("https://a.example.org").map(({ name }) => name);
  assert.deepEqual(names, ["several", "parent"]);
});
