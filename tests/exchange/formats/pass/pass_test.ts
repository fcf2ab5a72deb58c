import assert from "node:assert/strict";
import { readPassStore } from "../../../../lib/exchange/mod.ts";
import { Sandbox } from "../../../support/cli.ts";
import { missing } from "../../../support/programs.ts";
import { passStore } from "../../pass_store.ts";

const ignore = missing("pass", "gpg", "gpgconf");

Deno.test("a pass store is read through gpg, with progress", { ignore }, async () => {
  const key = "-----BEGIN KEY-----\nAAAA\n-----END KEY-----";
  await using store = await passStore({
    "-dash": " user: é \n",
    "binary": Uint8Array.of(0xff, 0),
    "code": "otpauth://totp/a?secret=AB\n",
    "key": `${key}\n`,
    "web/my bank":
      "pw\nlogin:ada\nURL: https://a.example\npin: 007\notpauth://totp/b\nsee\n\nhttps://b.example\n",
  });
  await Deno.mkdir(`${store.folder}/.git`);
  await Deno.writeTextFile(`${store.folder}/.git/x.gpg`, "");
  await Deno.writeTextFile(`${store.folder}/todo.txt`, "");
  await Deno.symlink("..", `${store.folder}/web/loop`);

  const progress: string[] = [];
  const { format, entries, warnings } = await readPassStore(store.folder, {
    env: store.env,
    onProgress: (done, total) => progress.push(`${done}/${total}`),
  });
  assert.deepEqual(Object.fromEntries(entries.map(({ name, fields }) => [name, fields])), {
    "-dash": { password: " user: é " },
    "binary": { "file:binary": "/wA=" },
    "code": { otp: "otpauth://totp/a?secret=AB" },
    "key": { password: key },
    "web/my-bank": {
      password: "pw",
      username: "ada",
      url: "https://a.example",
      pin: "007",
      otp: "otpauth://totp/b",
      notes: "see\n\nhttps://b.example",
      title: "my bank",
    },
  });
  assert.equal(format, "pass store");
  assert.deepEqual(progress, ["1/5", "2/5", "3/5", "4/5", "5/5"]);
  assert.match(warnings.join("\n"), /todo\.txt is not a \.gpg file.*\nbinary: it is not UTF-8/);
});

Deno.test(
  "one entry that is damaged or too large fails the whole pass import",
  { ignore },
  async () => {
    await using store = await passStore({ a: "pw", z: "x".repeat(2 ** 21) });
    const read = () => readPassStore(store.folder, { env: store.env });
    await assert.rejects(read(), {
      name: "LimitError",
      message: /z\.gpg is larger than the limit of 1 MiB/,
    });
    await Deno.writeTextFile(`${store.folder}/b.gpg`, "damaged");
    await assert.rejects(read(), { name: "ImportError", message: /b\.gpg: cannot decrypt it/ });
  },
);

Deno.test("a folder that is no pass store is refused", async () => {
  using box = new Sandbox();
  box.file("store/todo.txt", "");
  const read = () => readPassStore(box.path("store"));
  await assert.rejects(read(), { message: /holds no \.gpg file/, hint: /name a store of pass/ });
  box.file("store/mail.age", "");
  await assert.rejects(read(), { hint: /give the key of its \.age files with --key-file/ });
});
