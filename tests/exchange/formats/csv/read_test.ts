import assert from "node:assert/strict";
import { entriesOf, imported, read, refused, utf8 } from "../../fixtures.ts";

const LOGIN = { username: "ada", password: "pw", url: "https://a.example/in" };
const HEADER = "name,url,username,password,note\n";

const MANAGERS: [string, string, object][] = [
  ["Chrome", `${HEADER}a,https://a.example/in,ada,pw,hi`, { a: { ...LOGIN, notes: "hi" } }],
  [
    "Firefox",
    "url,username,password,httpRealm,formActionOrigin,guid,timeCreated,timeLastUsed,timePasswordChanged\n" +
    "https://a.example/in,ada,pw,,,{1},1500000000000,1700000000000,1600000000000",
    { "a.example": LOGIN },
  ],
  [
    "Safari",
    "Title,URL,Username,Password,Notes,OTPAuth\na.example (ada),https://a.example/in,ada,pw,,otpauth://x",
    { "a.example-(ada)": { ...LOGIN, otp: "otpauth://x", title: "a.example (ada)" } },
  ],
  [
    "Bitwarden",
    "folder,favorite,type,name,notes,fields,reprompt,login_uri,login_username,login_password,login_totp\n" +
    'Work/Mail,1,login,a,,"pin: 0: 7\nbio: one\ntwo",0,"https://a.example/in,https://b.example/?x=1,2",ada,pw,ABCD',
    {
      "Work/Mail/a": {
        ...LOGIN,
        url2: "https://b.example/?x=1,2",
        otp: "ABCD",
        pin: "0: 7",
        bio: "one\ntwo",
        favorite: "1",
      },
    },
  ],
  [
    "LastPass",
    "url,username,password,totp,extra,name,grouping,fav\nhttps://a.example/in,ada,pw,,,a,Work\\Mail,0\n" +
    'http://sn,,,,"NoteType:Credit Card\nNumber:4000\nNotes:a: b",visa,,0',
    {
      "Work/Mail/a": LOGIN,
      visa: {
        notes: "NoteType:Credit Card\nNumber:4000\nNotes:a: b",
        NoteType: "Credit Card",
        Number: "4000",
      },
    },
  ],
  [
    "1Password",
    "Title,Url,Username,Password,OTPAuth,Favorite,Archived,Tags,Notes\na,https://a.example/in,ada,pw,,false,true,x;y,",
    { a: { ...LOGIN, Archived: "true", Tags: "x;y" } },
  ],
  [
    "KeePassXC",
    "Group,Title,Username,Password,URL,Notes,TOTP,Icon,Last Modified,Created\n" +
    "Wurzel/Work,a,ada,pw,https://a.example/in,,,0,2021-03-04T05:06:07Z,2020-01-01T00:00:00Z",
    { "Work/a": LOGIN },
  ],
  ["KeePass 1", "Account,Login Name,Password,Web Site,Comments\na,ada,pw,https://a.example/in,", {
    a: LOGIN,
  }],
  [
    "Dashlane",
    "username,username2,username3,title,password,note,url,category,otpSecret\nada,lace,,a,pw,,https://a.example/in,Shop,",
    { "Shop/a": { ...LOGIN, username2: "lace" } },
  ],
  [
    "a person's own sheet",
    "Group;Site;E-mail;Pass;PIN;\nWork;https://a.example/in;ada;pw;0042;spare",
    { "Work/a.example": { ...LOGIN, PIN: "0042", "column 6": "spare" } },
  ],
];

for (const [manager, file, expected] of MANAGERS) {
  Deno.test(`the CSV of ${manager} is read whole`, async () => {
    assert.deepEqual(await entriesOf(file), expected);
  });
}

const SHEET = `${HEADER}café,,ada,"p,w;€""",\nb,,bo,pw,"one\ntwo"\n`;
const SHEET_ENTRIES = {
  café: { username: "ada", password: 'p,w;€"' },
  b: { username: "bo", password: "pw", notes: "one\ntwo" },
};
const utf16 = (text: string, littleEndian: boolean) =>
  Uint8Array.from([...text].flatMap((char) => {
    const pair = [char.charCodeAt(0) >> 8, char.charCodeAt(0) & 0xff];
    return littleEndian ? pair.reverse() : pair;
  }));
const legacy = (text: string) =>
  Uint8Array.from(text, (char) => char === "€" ? 0x80 : char.charCodeAt(0));
const separatedBy = (separator: string) => SHEET.replace(/,(?!w;)/g, separator);

const SAVED_AS = {
  "a byte-order mark": `\ufeff${SHEET}`,
  "UTF-16": utf16(`\ufeff${SHEET}`, true),
  "big-endian UTF-16": utf16(`\ufeff${SHEET}`, false),
  "UTF-16 without a mark": utf16(SHEET, true),
  "Windows-1252": legacy(SHEET),
  "a decomposed accent in a name": SHEET.normalize("NFD"),
  semicolons: separatedBy(";"),
  tabs: separatedBy("\t"),
  "Excel's sep= line": `sep=;\n${separatedBy(";")}`,
  CRLF: SHEET.replaceAll("\n", "\r\n"),
  CR: SHEET.replaceAll("\n", "\r"),
  "mixed line ends": SHEET.replace("\n", "\r\n"),
  "capitals and spaces in the header": SHEET.replace(
    HEADER,
    " NAME, Url ,User Name,PASSWORD ,Note\n",
  ),
  "empty rows": `\n${SHEET.replace("\nb,", "\n\n,,,,\n  \nb,")},,,,\n\n`,
  "a title above the header": `[Passwords], "2024\n\n${SHEET}`,
  "a short row": SHEET.replace(",\nb", "\nb"),
  "a separator after every row": SHEET.replace(",\nb", ",,\nb").replace('two"', 'two",'),
  "its header repeated": SHEET.replace("\nb,", `\n${HEADER}b,`),
  "a code fence": `\`\`\`csv\n${SHEET}\`\`\`\n`,
};

for (const [form, file] of Object.entries(SAVED_AS)) {
  Deno.test(`a CSV file with ${form} gives the same entries`, async () => {
    assert.deepEqual(await entriesOf(file), SHEET_ENTRIES);
  });
}

Deno.test("values are never trimmed or retyped", async () => {
  for (
    const password of [
      " a ",
      " ",
      "007",
      "1e3",
      "true",
      "null",
      "'=1",
      'a"b',
      "e\u0301",
      "#x",
      "&amp;",
    ]
  ) {
    assert.deepEqual(await entriesOf(`name,password\na,${password}\n`), { a: { password } });
  }
  assert.deepEqual(await entriesOf('name,password\na,"""x\r\ny"\n'), {
    a: { password: '"x\r\ny' },
  });
});

Deno.test("what was assumed or passed over is reported", async () => {
  assert.match((await read(legacy(SHEET))).warnings.join(), /line 2 .* read as Windows-1252/);
  assert.match((await read(`Mine\n${SHEET}`)).warnings.join(), /above the header/);
  assert.deepEqual((await read(`sep=,\n${SHEET}`)).warnings, []);
});

Deno.test("names lose their whitespace, and the originals are kept", async () => {
  assert.deepEqual(
    await entriesOf('folder,name,title,password\nMy Bank," joint\t account ",Dr,pw'),
    {
      "My-Bank/joint-account": {
        password: "pw",
        title: " joint\t account ",
        title2: "Dr",
        folder: "My Bank",
      },
    },
  );
});

Deno.test("an entry without a title is named after its host alone", async () => {
  const urls = [
    "https://ada:pw@A.example:8443/x?y",
    "b.example/login",
    "android://aGk=@com.app/",
    "",
  ];
  const entries = await imported(`url,password\n${urls.map((url) => `${url},pw`).join("\n")}`);
  assert.deepEqual(entries.names(), ["a.example", "b.example", "com.app", "untitled"]);
});

Deno.test("columns named like a part of every object are ordinary fields", async () => {
  const entries = await imported(
    "name,password,__proto__,constructor,pin,pin\n__proto__,pw,a,b,1,2",
  );
  assert.deepEqual(Object.entries(entries.get("__proto__")!.fields), [
    ["password", "pw"],
    ["__proto__", "a"],
    ["constructor", "b"],
    ["pin", "1"],
    ["pin2", "2"],
  ]);
});

Deno.test("a date of change is carried over, and an ambiguous one stays text", async () => {
  const entries = await imported(
    "name,password,modified\na,pw,1600000000000\nb,pw,2021-03-04 05:06\nc,pw,01/02/2024",
  );
  assert.deepEqual(entries.get("a")!.updated, new Date(1_600_000_000_000));
  assert.deepEqual(entries.get("b")!.updated, new Date("2021-03-04T05:06Z"));
  assert.equal(entries.get("c")!.fields.modified, "01/02/2024");
});

Deno.test("a quote that never closes is refused with its row", async () => {
  await refused(
    `${HEADER}a,,,pw\nb,,,"SECRET\nc,,,pw\n`,
    /^export, row 3: a quoted cell is never closed/,
  );
  await refused(
    `${HEADER}b,,,"SECRET\nc,,,"pw"\n`,
    /^export, row 2: a quoted cell is never closed/,
  );
  await refused(
    `Title\n${HEADER}\na,,,pw,"one\ntwo"\n\nb,,,"SECRET`,
    /^export, row 6 \(line 7\): /,
  );
});

Deno.test("a row whose cells may have shifted is refused", async () => {
  await refused(
    `${HEADER}a,,,pw,\nb,,,SEC,SECRET,note`,
    /row 3: there are 6 cells under 5 headings/,
  );
  await refused(`${HEADER}a,,,pw,\nb,,,SEC,SECRET,`, /row 3: there are 6 cells under 5 headings/);
});

Deno.test("spaces after every separator are refused, since they may be part of a password", async () => {
  await refused(
    "name, username, password\na, ada, SECRET",
    /row 2: a space follows the separators/,
  );
});

Deno.test("a row that does not split is refused, not made a name", async () => {
  await refused(`${HEADER}a;;ada;SECRET`, /row 2: the row has another separator/);
  await refused(`${HEADER}"a,,ada,SECRET"`, /row 2: .* quoted as a whole/);
});

Deno.test("a file without a header is refused, even if a row reads like one", async () => {
  await refused("a,ada,SECRET\nb,login,password\nc,cy,pw", /header names a password column/);
  await refused("name,email\nada,SECRET", /header names a password column/);
});

Deno.test("an encoding that cannot be told is refused", async () => {
  const start = utf8(`${HEADER}café,,,pw\nb,,,`);
  await refused(new Uint8Array([...start, 0xe9]), /line 3: the encoding is mixed/);
  await refused(legacy(`${HEADER}b,,,pw,Ïðèâåò äðóã`), /line 2: the encoding is neither/);
  await refused(utf16(`\ufeff${SHEET}`, true).slice(0, -1), /not valid UTF-16/);
});

Deno.test("without a title or a host, plain words under Site or Description are the name", async () => {
  const sites = await imported("Site,User,Pass\nMy Bank,bob,x\nAT&T,bob,x\n");
  assert.deepEqual(sites.names(), ["My-Bank", "AT&T"]);
  const rows = [
    "Home router,ada,pw,",
    "My shop,ada,pw,shop.example",
    "PIN 4711,ada,pw,",
    "use swordfish,ada,swordfish,",
  ];
  const entries = await imported(`Description,Username,Password,URL\n${rows.join("\n")}`);
  assert.deepEqual(entries.names(), ["Home-router", "shop.example", "untitled", "untitled~2"]);
});
