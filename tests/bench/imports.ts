// `tuck import` of a large export of each format into a new vault, beside one a tenth of its size.
// The size of a zip or a KDBX file is what it unpacks to. Key derivation is set low, as it does not grow.

import assert from "node:assert/strict";
import { generatePassword } from "../../mod.ts";
import { bitwardenProtected, kdbxOf, zipOf } from "../exchange/containers.ts";
import { keePassEntry, keePassFile, utf8 } from "../exchange/fixtures.ts";
import { keyPair } from "../support/age.ts";
import { Sandbox } from "../support/cli.ts";
import { compare, type Row } from "./row.ts";
import { whole } from "./timing.ts";

const MB = 50;
const MOST_MEMORY = 10 * MB;
const PASSWORD = "its password";

/** One note in a hundred is past Latin-1, which doubles what a JavaScript string takes. */
function login(i: number) {
  return {
    name: `Site ${i}`,
    url: `https://site-${i}.example/login`,
    username: `user-${i}@example.com`,
    password: generatePassword({ symbols: false }),
    notes: i % 100 ? "Opened in 2019. The recovery codes are in the safe." : "Пароль 🔑",
  };
}
type Login = ReturnType<typeof login>;

const bitwarden = (logins: Login[]) => ({
  encrypted: false,
  items: logins.map(({ name, url, username, password, notes }) => ({
    id: crypto.randomUUID(),
    type: 1,
    name,
    notes,
    revisionDate: "2024-01-02T03:04:05.000Z",
    login: { uris: [{ match: null, uri: url }], username, password, totp: null },
  })),
});

const keePass = (logins: Login[]) =>
  keePassFile(
    logins.map(({ name, url, username, password, notes }) =>
      keePassEntry({ Title: name, URL: url, UserName: username, Password: password, Notes: notes })
    ).join("\n"),
  );

interface Format {
  text(logins: Login[]): string;
  wrap?(text: string): Promise<Uint8Array>;
}

const FORMATS: Record<string, Format> = {
  "CSV": {
    text: (logins) =>
      `name,url,username,password,note\n${logins.map((one) => Object.values(one)).join("\n")}\n`,
  },
  "Bitwarden JSON": { text: (logins) => JSON.stringify(bitwarden(logins), null, 2) },
  "Bitwarden protected JSON": {
    text: (logins) => JSON.stringify(bitwardenProtected(bitwarden(logins), PASSWORD, "pbkdf2")),
  },
  "KeePass XML": { text: keePass },
  "KDBX": { text: keePass, wrap: (xml) => kdbxOf(xml, PASSWORD) },
  "1PUX": {
    text(logins) {
      const items = logins.map(({ name, url, username, password, notes }) => ({
        uuid: crypto.randomUUID(),
        overview: { title: name, url },
        details: {
          notesPlain: notes,
          loginFields: Object.entries({ username, password })
            .map(([designation, value]) => ({ designation, value })),
        },
      }));
      return JSON.stringify({ accounts: [{ vaults: [{ attrs: { name: "Personal" }, items }] }] });
    },
    wrap: (json) => zipOf({ "export.data": json }),
  },
  "Proton Pass zip": {
    text(logins) {
      const items = logins.map(({ name, url, username, password, notes }) => ({
        itemId: crypto.randomUUID(),
        data: {
          metadata: { name, note: notes },
          content: { itemEmail: username, password, urls: [url] },
        },
      }));
      return JSON.stringify({ vaults: { id: { name: "Personal", items } } });
    },
    wrap: (json) => zipOf({ "Proton Pass/data.json": json }, "-0"),
  },
  "Enpass JSON": {
    text: (logins) =>
      JSON.stringify({
        items: logins.map(({ name, notes, ...fields }) => ({
          title: name,
          category: "login",
          note: notes,
          fields: Object.entries(fields).map(([type, value]) => ({ label: type, type, value })),
        })),
      }),
  },
};

export async function measureImports(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, format] of Object.entries(FORMATS)) {
    const [small, large] = [
      await importOf(format, MB / 10),
      await importOf(format, MB),
    ];
    const work = `import of ${MB} MB, ${name}, ${large.count.toLocaleString("en")} entries`;
    rows.push({
      ...compare(work, large.ms, `${MB / 10} MB`, small.ms),
      peak: large.peak,
      target: `≤ ${MOST_MEMORY} MB`,
      met: large.peak <= MOST_MEMORY,
    });
  }
  return rows;
}

async function importOf({ text, wrap }: Format, megabytes: number) {
  const textOf = (count: number) => text(Array.from({ length: count }, (_, i) => login(1e5 + i)));
  const count = Math.round(megabytes * 1e6 / utf8(textOf(1000)).length * 1000);
  using box = new Sandbox();
  const path = box.file("export", await wrap?.(textOf(count)) ?? textOf(count));
  const { identity } = await keyPair();
  const env = { TUCK_IDENTITY: box.file("key", identity) };
  const sample = await whole(box, box.argv(["import", path]), "", { stdin: `${PASSWORD}\n`, env });
  assert.equal((await box.ok(["ls"], { env })).split("\n").length - 1, count);
  return { ...sample, count };
}
