import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { Sandbox } from "../support/cli.ts";

const STRONG = "k#9Qx!vT2m$Lp8@w";
const LINES = [
  "mail hunter2",
  `shop ${STRONG}`,
  `bank tuck1:{"fields":{"password":"${STRONG}"},"updated":"2001-01-01"}`,
];

Deno.test("audit names each finding, as text or JSON, and shows no secret", async () => {
  using box = await Sandbox.with(...LINES);
  const list = box.file("list.txt", `${hash("sha1", "hunter2").toUpperCase()}:17043\r\n`);
  const { code, stdout, stderr } = await box.tuck(["audit", "--breaches", list]);
  assert.equal(code, 0);
  assert.match(
    stdout,
    /^breached +mail\nweak +mail +\(1 of 4\)\nreused +shop +bank\nold +bank +\(\d+ days\)\n$/,
  );
  assert.equal(
    stderr,
    "tuck: checked 3 passwords: 1 breached, 1 weak, 2 reused, 1 old\ntuck: the age of 2 passwords is not known\n",
  );

  const { old, ...report } = JSON.parse(await box.ok(["audit", "--json"]));
  assert.equal(old[0].name, "bank");
  assert.deepEqual(report, {
    checked: 3,
    weak: [{ name: "mail", score: 1 }],
    reused: [["shop", "bank"]],
    undated: 2,
    breached: null,
  });
});

Deno.test("audit gives no clean bill from a list that is missing or is no list", async () => {
  using box = await Sandbox.with(...LINES);
  for (const list of [box.path("absent"), box.file("words.txt", "hunter2\n".repeat(9))]) {
    const { code, stdout, stderr } = await box.tuck(["audit", "--breaches", list]);
    assert.deepEqual([code, stdout], [1, ""]);
    assert.ok(stderr.includes(list));
  }
});
