import assert from "node:assert/strict";
import { missing } from "../../../support/programs.ts";
import { zipOf } from "../../containers.ts";
import { entriesOf, read, refused, wholeImport } from "../../fixtures.ts";

const quoted = (value: unknown) => `"${JSON.stringify(value).replaceAll('"', '""')}"`;
const KEEPASS = '"Account","Login Name","Password","Web Site","Comments"\r\n';
const NO_HEADER = /header names a password column/;

Deno.test("KeePass escapes with backslashes", async () => {
  const rows = [String.raw`"a","","left\\right","",""`, String.raw`"b","","\"ab\"cd\\","",""`];
  assert.deepEqual(await entriesOf(`${KEEPASS}${rows.join("\r\n")}\r\n`), {
    a: { password: "left\\right" },
    b: { password: '"ab"cd\\' },
  });
});

Deno.test("KeePass's header over another program's escapes is refused", async () => {
  for (const password of [String.raw`\\SECRET\x`, String.raw`SECRET""\\`]) {
    await refused(`${KEEPASS}"a","","${password}","",""`, /may be one backslash or two/);
  }
});

Deno.test("NordPass packs fields and addresses as JSON, and has rows for folders", async () => {
  const fields = [
    { type: "hidden", label: "PIN", value: "4711" },
    { type: "text", label: "Branch", value: "North: 7" },
  ];
  const file =
    "name,url,additional_urls,username,password,cardholdername,cardnumber,folder,type,custom_fields\n" +
    "Money,,,,,,,,folder,\n" +
    `bank,u1,${quoted(["u2"])},ada,pw,,,Money,password,${quoted(fields)}`;
  assert.deepEqual(await entriesOf(file), {
    "Money/bank": {
      username: "ada",
      password: "pw",
      url: "u1",
      url2: "u2",
      PIN: "4711",
      Branch: "North: 7",
    },
  });
});

Deno.test("a LastPass value with an HTML escape is kept, with a warning that names its entry", async () => {
  const { entries, warnings } = await read(
    "url,username,password,totp,extra,name,grouping,fav\nu,ada,salt&amp;pepper,,,shop,(none),0\n" +
      "http://group,,,,,,Empty,0",
  );
  assert.deepEqual(entries.map(({ fields }) => fields.password), ["salt&amp;pepper"]);
  assert.match(warnings[0], /^shop: its password has an HTML escape/);
  assert.doesNotMatch(warnings.join(), /salt|pepper/);
});

Deno.test("Proton Pass has an email for a username, a list of URLs, and cards in a note", async () => {
  const file = "type,name,url,email,username,password,note,totp,createTime,modifyTime,vault\n" +
    'login,a,"u1, u2",ada@a.example,,pw,hi,,,,Home\nlogin,b,,bo@b.example,bo,pw,,,,,Home\n' +
    `creditCard,visa,,,,,${quoted({ number: "4000", note: "hi" })},,,,Home`;
  assert.deepEqual(await entriesOf(file), {
    "Home/a": { username: "ada@a.example", password: "pw", url: "u1", url2: "u2", notes: "hi" },
    "Home/b": { username: "bo", password: "pw", email: "bo@b.example" },
    "Home/visa": { number: "4000", notes: "hi" },
  });
});

Deno.test("RoboForm's rows go on past the header, with a field in each cell", async () => {
  const file = "Name,Url,MatchUrl,Login,Pwd,Note,Folder,RfFieldsV2\n" +
    'a,u,u,ada,"p,w",,/Work,"User ID$,,,txt,ada","Password$,,,pwd,p,w","TOTP KEY$,,,txt,ABCD","pin,,,pwd,1,2",odd: 7';
  assert.deepEqual(await entriesOf(file), {
    "Work/a": {
      username: "ada",
      password: "p,w",
      url: "u",
      otp: "ABCD",
      pin: "1,2",
      field: "odd: 7",
    },
  });
  const { warnings } = await read(file.replaceAll("ada", "'@ada"));
  assert.match(warnings.join(), /^Work\/a: its username begins with a '/);
});

Deno.test("Enpass 5 pairs labels with values, and none of its rows is a header", async () => {
  const rows = "bank,Username,ada,Password,SECRET,URL,u,hi\nmail,Username,bo,Password,pw,URL,v,\n";
  assert.deepEqual(
    await entriesOf(`"Title","Field","Value","Field","Value",.........,"Note"\n${rows}`),
    {
      bank: { username: "ada", password: "SECRET", url: "u", notes: "hi" },
      mail: { username: "bo", password: "pw", url: "v" },
    },
  );
  await refused(rows, /Enpass 6/);
  await refused(rows.split("\n")[0], /Enpass 6/);
});

Deno.test("the rows that browsers keep for themselves are left out, and counted", async () => {
  for (
    const file of [
      "url,username,password,httpRealm,formActionOrigin\nchrome://FirefoxAccounts,id,keys,realm,",
      "Title,URL,Username,Password,Notes,OTPAuth\na,u,Passwords not saved,,,",
    ]
  ) {
    const { entries, warnings } = await read(file);
    assert.deepEqual(entries, []);
    assert.match(warnings.join(), /left out: 1$/);
  }
});

Deno.test("all the files in Dashlane's zip are read", { ignore: missing("zip") }, async () => {
  const zip = await zipOf({
    "credentials.csv": "username,username2,username3,title,password,otpUrl\nada,,,a,pw,ABCD",
    "securenotes.csv": "title,note\nplan,hi",
    "payments.csv": "account_name,account_holder,cc_number\nvisa,Ada,4000",
  });
  assert.deepEqual(await entriesOf(zip), {
    a: { username: "ada", password: "pw", otp: "ABCD" },
    plan: { notes: "hi" },
    visa: { "account_holder": "Ada", "cc_number": "4000" },
  });
});

Deno.test("an empty cell falls back on the next column of its meaning, as the report says", async () => {
  const file =
    "Display_Name,Title,Login_Username,E-mail,Login_Password,PIN\na,,,a@x,pw,\n,b,bo,,pw,";
  assert.deepEqual(await entriesOf(file), {
    a: { username: "a@x", password: "pw" },
    b: { username: "bo", password: "pw" },
  });
  assert.deepEqual((await read(file)).columns, [
    "Display_Name → name",
    "Title → name",
    "Login_Username → username",
    "E-mail → username",
    "Login_Password → password",
    "PIN → empty",
  ]);
});

Deno.test("a row that could be data is no header", async () => {
  await refused("router,user,password\nb,bo,SECRET", NO_HEADER);
  await refused("name,ada@a.example,password\nb,bo,SECRET", NO_HEADER);
  await refused("Title,password,SECRET1!\nb,bo,pw", NO_HEADER);
});

Deno.test("a row of one cell is refused, since its password would be its name", async () => {
  await refused("name,password\nbank;SECRET", /^export, row 2: the row has another separator/);
});

Deno.test("a cell of fields in an unknown form stays one value", async () => {
  assert.deepEqual(await entriesOf("name,password,custom fields\na,pw,4711: PIN"), {
    a: { password: "pw", fields: "4711: PIN" },
  });
});

Deno.test("--columns reads a file without a header, and overrules one", async () => {
  const columns = ["folder", "name", "password", "-", "PIN"];
  const expected = { "Work/a": { password: "pw", PIN: "7" } };
  assert.deepEqual(await entriesOf("Work;a;pw;x;7\n", { columns }), expected);
  assert.deepEqual(
    await entriesOf("name,url,notes,password,otp\nWork,a,pw,x,7", { columns }),
    expected,
  );
  assert.deepEqual(
    await entriesOf("Folder,Name,Password,Id,Pin\nWork,a,pw,x,7", { columns }),
    expected,
  );
});

Deno.test("--columns that cannot be right is refused", async () => {
  const refusedAs = (list: string, message: RegExp) =>
    refused("a,ada,SECRET\n", message, { columns: list.split(",") });
  await refusedAs("name,username,pasword", /has "pasword"/);
  await refusedAs("username,-,password", /neither name nor url/);
  await refusedAs("name,,password", /an empty name/);
  await refusedAs("name,password", /row 1: there are 3 cells under 2 headings/);
  await refusedAs("name,url,username,password", /names 4 columns, and the widest row has 3/);
});

Deno.test("a header past its limits names them", async () => {
  await refused(`name,${"x".repeat(65_536)},password\na,b,pw`, /limit of 64 KiB/);
  await refused(`name,${"x,".repeat(1000)}password\na,b,pw`, /limit of 1,000/);
});

Deno.test("words under a heading for addresses name an entry that has no title", async () => {
  const entries = await entriesOf("Site,Password\nMy Bank,pw\nada:a b@host,pw");
  assert.deepEqual(Object.keys(entries), ["My-Bank", "host"]);
});

Deno.test("an ambiguous heading takes the role that no other column has", async () => {
  const cases = [
    ["url,account", { first: { url: "first", username: "second" } }],
    ["url,service", { second: { url: "first" } }],
    ["username,account", { second: { username: "first" } }],
    ["name,account", { first: { username: "second" } }],
    ["name,site", { first: { url: "second" } }],
    ["url,site", { second: { url: "first" } }],
    ["application,host", { first: { url: "second" } }],
  ] as const;
  for (const [headings, entries] of cases) {
    assert.deepEqual(await entriesOf(`${headings},password\nfirst,second,`), entries, headings);
  }
});

Deno.test("a list of fields with anything else in it stays one value", async () => {
  const list = [{ label: "PIN", value: "7" }, "loose"];
  assert.deepEqual(await entriesOf(`name,password,custom fields\na,pw,${quoted(list)}`), {
    a: { password: "pw", fields: JSON.stringify(list) },
  });
});

Deno.test("a header with unknown headings between the known ones is still a header", async () => {
  assert.deepEqual(await entriesOf("branch,name,floor,password\nNorth,a,two,pw"), {
    a: { password: "pw", branch: "North", floor: "two" },
  });
  await refused("bank,Name,ada,Password,hunter2\nb,c,d,e,f", NO_HEADER);
});

Deno.test("RoboForm's fields are CSV inside a cell, with quoting of their own", async () => {
  const inner = [
    'Password$,,,pwd,"p,""w"',
    'Answer,,,txt,"say ""hi"""',
    '"Town, street",,,txt,Bath',
  ];
  const cells = ['p,"w', "", "", ...inner].map((cell) => `"${cell.replaceAll('"', '""')}"`);
  assert.deepEqual(await entriesOf(`Name,Pwd,Note,Folder,RfFieldsV2\na,${cells}`), {
    a: { password: 'p,"w', Answer: 'say "hi"', "Town, street": "Bath" },
  });
});

Deno.test("the older NordPass has rows for folders, with no type", async () => {
  const { entries, warnings } = await wholeImport(
    "name,password,cardholdername,cardnumber,folder\nMoney,,,,\nbank,pw,,,Money\nbare,,,,Money",
  );
  assert.deepEqual([entries, warnings], [
    [{ name: "Money/bank", fields: { password: "pw" } }, { name: "Money/bare", fields: {} }],
    ["rows that are no entries, such as folders, were left out: 1"],
  ]);
});

Deno.test("Buttercup's groups nest by id, and its trash comes in as removed", async () => {
  const { entries } = await wholeImport(
    "!type,!group_id,!group_name,!group_parent,title,password\n" +
      "group,g1,Home,0,,\ngroup,g2,Mail,g1,,\ngroup,g3,Trash,0,,\nentry,g2,,,a,pw\nentry,g3,,,b,old",
  );
  assert.deepEqual(entries, [
    { name: "Home/Mail/a", fields: { password: "pw" } },
    { name: "b", fields: { password: "old" }, removed: true },
  ]);
});

Deno.test("KeePassXC's CSV has a recycle bin and placeholders, and other CSV has neither", async () => {
  const rows = "Root/Recycle Bin/Old,a,{TITLE}@x,{S:pin},,\nRoot/Work/Recycle Bin,b,,pw,,";
  const { entries, warnings } = await wholeImport(
    `Group,Title,Username,Password,Icon,Last Modified\n${rows}`,
  );
  assert.deepEqual([entries, warnings], [
    [{ name: "Old/a", fields: { username: "a@x", password: "{S:pin}" }, removed: true }, {
      name: "Work/Recycle-Bin/b",
      fields: { password: "pw", folder: "Work/Recycle Bin" },
    }],
    ["Old/a: its password has a KeePass placeholder in braces, which is kept as text"],
  ]);
  assert.deepEqual(await entriesOf("folder,name,password\nTrash,a,{TITLE}"), {
    "Trash/a": { password: "{TITLE}" },
  });
});

Deno.test("Zoho Vault packs the login and the custom fields as lines", async () => {
  const file = "Password Name,Password URL,SecretData,CustomData,Folder Name\n" +
    'a,u,"SecretType:Web Account\nUser Name:ada\nPassword:p:w\n","Codes:1\nx7Q:2\n",Work';
  assert.deepEqual(await entriesOf(file), {
    "Work/a": { url: "u", username: "ada", password: "p:w", Codes: "1\nx7Q:2" },
  });
});

Deno.test("the report says what came of each column's cells, not what its heading promised", async () => {
  const file = "name,username,email,password,modified,url\na,ada,a@x,pw,last week,\nb,,b@x,pw,,";
  assert.deepEqual((await read(file)).columns, [
    "name",
    "username",
    "email → a field or username",
    "password",
    "modified → a field",
    "url → empty",
  ]);
});

Deno.test("--columns takes rows of different widths", async () => {
  const columns = ["name", "username", "password"];
  assert.deepEqual(await entriesOf("a;ada\nb;bo;pw\n", { columns }), {
    a: { username: "ada" },
    b: { username: "bo", password: "pw" },
  });
  const quoted = '"a"\n"b","bo","pw",""\n"c","cy","pw2","4711"\n';
  const { entries, warnings } = await wholeImport(quoted, { columns });
  assert.deepEqual([entries, warnings], [
    [{ name: "a", fields: {} }, { name: "b", fields: { username: "bo", password: "pw" } }, {
      name: "c",
      fields: { username: "cy", password: "pw2", "column 4": "4711" },
    }],
    [
      "row 1 has only one cell; if it is no entry, remove what came of it",
      'cells past the last of --columns were kept as fields, such as "column 4"; name them in --columns for better names',
    ],
  ]);
  await refused('"a,ada,SECRET"\n"b","bo","pw"', /row 1: .*quoted as a whole/, { columns });

  // Without quotes the extra cell may be the end of the password. The hint's way out works.
  const bare = "b,bo,pw\nc,cy,pw2,4711\n";
  await assert.rejects(read(bare, { columns }), { hint: /name all 4 columns in --columns/ });
  assert.deepEqual(await entriesOf(bare, { columns: [...columns, "PIN"] }), {
    b: { username: "bo", password: "pw" },
    c: { username: "cy", password: "pw2", PIN: "4711" },
  });
});

Deno.test("--columns in Keeper's order reads its pairs of custom fields", async () => {
  const columns = "folder,name,username,password,url,notes,shared".split(",");
  const file = "Work\\Mail,a,ada,pw,u,hi,Team,PIN,7,TFC:Keeper,ABCD\n,b,bo,pw2,,,,,,,\n";
  assert.deepEqual(await entriesOf(file, { columns }), {
    "Work/Mail/a": {
      username: "ada",
      password: "pw",
      url: "u",
      notes: "hi",
      shared: "Team",
      PIN: "7",
      otp: "ABCD",
    },
    b: { username: "bo", password: "pw2" },
  });
  await refused(`${file},c,cy,SEC,RET,u,hi,`, /row 3: there are 8 cells under 7/, { columns });
});

Deno.test("Keeper's custom fields are all kept, and doubted in a row without quotes", async () => {
  const columns = "folder,name,username,password,url,notes,-".split(",");
  const quoted = '"","a","","p1","","","","Recovery 9981","","PIN","7","alone"\n';
  assert.deepEqual(await entriesOf(quoted, { columns }), {
    a: { password: "p1", "Recovery 9981": "", PIN: "7", field: "alone" },
  });
  assert.deepEqual((await read(quoted, { columns })).warnings, []);
  const shifted = ",a,u,p1,https://a.example,n,\n,b,u,p2,x,y,https://b.example,n,\n";
  assert.deepEqual((await read(shifted + shifted, { columns })).warnings, [
    "row 2 has more cells than --columns names, and no quotes around each; they were read as " +
    "custom fields, so check any such entry in which a value may hold the separator",
  ]);
});

Deno.test("--columns passes over a header in other words, or warns of one", async () => {
  const columns = ["url", "-", "username", "password"];
  const row = "\nhttps://a.example,x,ada,pw";
  const fields = { url: "https://a.example", username: "ada", password: "pw" };
  for (
    const header of ["origin_url,action_url,username_value,password_value", "Secret URL,Id,Login"]
  ) {
    assert.deepEqual(await entriesOf(header + row, { columns }), { "a.example": fields });
  }
  assert.deepEqual((await read(`where,id,who,my_password${row}`, { columns })).warnings, [
    "the first row was read as an entry; if it is a header, remove that entry",
  ]);
});
