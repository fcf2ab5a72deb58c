// Whole runs of `tuck run`, `tuck inject` and `tuck credential get`, beside `tuck get` on the same vault.

import { openVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { installedTuck } from "./installed.ts";
import { compare, type Row } from "./row.ts";
import { inTurns, timed } from "./timing.ts";

const ENTRIES = 1000;

export async function measurePrograms(): Promise<Row[]> {
  return [
    ...await measure("an unlock", 41),
    ...await measure("a passphrase", 11),
    ...await measure("a key", 31),
  ];
}

async function measure(
  opener: "an unlock" | "a passphrase" | "a key",
  rounds: number,
): Promise<Row[]> {
  using box = new Sandbox();
  const { identity } = await keyPair();
  const [options, flag] = opener === "a key"
    ? [{ identities: [identity] }, `--identity=${box.file("key", identity)}`]
    : [{ passphrase: PASSPHRASE }, `--passphrase-file=${box.file("pass", PASSPHRASE)}`];
  await (await openVault(box.vault, options)).update((entries) => {
    for (let i = 0; i < ENTRIES; i++) {
      entries.add(`site-${i}`, {
        username: "ada",
        password: `pw-${i}`,
        url: `https://${i}.example`,
      });
    }
  });
  const references = Array.from({ length: 10 }, (_, i) => [`V${i}`, `tuck://site-${i}`]);
  const file = box.file(".env", references.map((pair) => pair.join("=")).join("\n"));
  const command = await installedTuck(box);
  const template = box.file(
    "template",
    references.map(([name, to]) => `${name}={{ ${to} }}\n`).join(""),
  );
  if (opener === "an unlock") box.env.TUCK_TOKEN = /=(\w+)/.exec(await box.ok(["unlock"]))![1];
  const tuck = (...args: string[]) => [command, ...opener === "an unlock" ? [] : [flag], ...args];
  const [get, ...others] = await inTurns(
    rounds,
    () => timed(box, tuck("get", "site-9"), "pw-9\n"),
    () => timed(box, tuck("run", "printenv", "V9"), "*\n", { env: Object.fromEntries(references) }),
    () => timed(box, tuck("run", "--env-file", file, "printenv", "V9"), "*\n"),
    () => timed(box, tuck("inject", template), "V9=pw-9\n"),
    () => timed(box, tuck("credential", "get"), "pw-9\n", { stdin: "url=https://9.example\n" }),
  );
  return [
    "`run`, ten references",
    "`run`, ten in a file",
    "`inject`, ten references",
    "`credential get`",
  ]
    .map((work, i) => compare(`${work}, with ${opener}`, others[i].ms, "`get`", get.ms, 1.25));
}
