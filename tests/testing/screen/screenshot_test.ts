import assert from "node:assert/strict";
import { fakeProgram, type ProgramOptions } from "../../../lib/testing/mod.ts";
import { missing } from "../../support/programs.ts";

async function picture(output: string, options?: ProgramOptions) {
  await using app = await fakeProgram([{ output }], { columns: 30, rows: 3, ...options });
  return app.screenshot();
}

const texts = (svg: string) => [...svg.matchAll(/>([^<]*)<\/text>/g)].map(([, text]) => text);
const tagOf = (svg: string, text: string) => new RegExp(`<text ([^>]*)>${text}<`).exec(svg)![1];

Deno.test("a screenshot has the colours and styles", async () => {
  const svg = await picture(
    "\x1b[1;38;5;196mred\x1b[0;3;4;38;2;1;2;3mrgb\x1b[0;7mswap\x1b[0;9;48;5;232mgone\x1b[0;8mnot",
  );
  assert.match(tagOf(svg, "red"), /fill="#ff0000" font-weight="bold"/);
  assert.match(tagOf(svg, "rgb"), /fill="#010203" font-style="italic" text-decoration="underline"/);
  assert.match(tagOf(svg, "swap"), /fill="#171b22"/);
  assert.match(svg, /<rect x="70" y="16" width="36" height="20" fill="#d8dee9"/);
  assert.match(svg, /<rect x="106" y="16" width="36" height="20" fill="#080808"/);
  assert.deepEqual(texts(svg), ["red", "rgb", "swap", "gone"]);
});

Deno.test("what follows wide characters and blanks stands in its own column", async () => {
  const svg = await picture("銀🔑one two   three\r\n\x1b[4Cunder");
  assert.deepEqual(texts(svg), ["銀", "🔑", "one two", "three", "under"]);
  assert.match(tagOf(svg, "🔑"), /x="43" text-anchor="middle"/);
  assert.match(tagOf(svg, "one two"), /x="52" textLength="63"/);
  assert.match(tagOf(svg, "three"), /x="142"/);
  assert.match(tagOf(svg, "under"), /x="52" .* y="51"/);
});

Deno.test("a screenshot shows no secret, though it is coloured, wrapped or partly above", async () => {
  const options = { secrets: ["ZQ銀XJ WVKY"], columns: 12 };
  const drawings = [
    "ZQ\x1b[31m銀XJ WVKY",
    ".........ZQ銀XJ WVKY",
    "│ ZQ銀XJ │\r\n│ WVKY │",
    "......ZQ銀XJ WVKY\r\n\r\n",
  ];
  for (const output of drawings) {
    assert.doesNotMatch(texts(await picture(output, options)).join(""), /[ZQ銀XJWVKY]/);
  }
  const hidden = (secret: string) => picture(`pin ${secret} ok\x1b[H`, { secrets: [secret] });
  assert.deepEqual(texts(await hidden("1234")), ["pin [secret] ok"]);
  assert.equal(await hidden("1234"), await hidden("123456789012"));
});

Deno.test("markup on the screen stays text, in a picture that rsvg draws", {
  ignore: missing("rsvg-convert"),
}, async () => {
  const svg = await picture('</text><a b="&">\uffff\r\n╭─┬╮█▀▄');
  assert.deepEqual(texts(svg), ['&lt;/text&gt;&lt;a b="&amp;"&gt;', "\ufffd"]);
  const child = new Deno.Command("rsvg-convert", { stdin: "piped", stdout: "piped" }).spawn();
  await new Blob([svg]).stream().pipeTo(child.stdin);
  const { success, stdout } = await child.output();
  assert.deepEqual([success, new DataView(stdout.buffer).getUint32(16)], [true, 302]);
});
