import assert from "node:assert/strict";
import { missing } from "../../../support/programs.ts";
import { zipOf } from "../../containers.ts";
import { entriesOf, read, refused } from "../../fixtures.ts";

const quoted = (value: unknown) => `"${JSON.stringify(value).replaceAll('"', '""')}"`;
const KEEPASS = '"Account","Login Name","Password","Web Site","Comments"\r\n';
const NO_HEADER = /header names a password column/;

Deno.test("KeePass escapes with backslashes", async () => {
  const rows = [String.raw`"a","","left\\right","",""`, String.raw`"b","","\"ab\"cd\\","",""`];
  assert.deepEqual(await entriesOf(KEEPASS + rows.join("\r\n")), {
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
  await refused(rows, NO_HEADER);
  await refused(rows.split("\n")[0], NO_HEADER);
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
    "Display_Name → name if that is empty",
    "Title → name",
    "Login_Username → username",
    "E-mail → username if that is empty",
    "Login_Password → password",
    "PIN → a field",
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
  await refusedAs("name,url,username,password", /the first row has fewer/);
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
