// Each manager's header over one row. Unless a case says otherwise, a cell holds "=" and its own
// heading, so the expected entry shows where each column went.

import assert from "node:assert/strict";
import { secondsAt, wholeImport, year } from "../../fixtures.ts";

const CASES: [format: string, header: string, cells: Record<string, string>, entry: object][] = [
  ["CSV", "name,url,username,password,note,totp,fields", {
    url: "a://1 a://2",
    fields: '{"PIN":"7"}',
  }, {
    name: "=name",
    fields: {
      url: "a://1 a://2",
      username: "=username",
      password: "=password",
      notes: "=note",
      otp: "=totp",
      PIN: "7",
    },
  }],
  ["Chrome CSV", "name,url,username,password,note", { url: "a://1, a://2" }, {
    name: "=name",
    fields: {
      url: "a://1",
      url2: "a://2",
      username: "=username",
      password: "=password",
      notes: "=note",
    },
  }],
  [
    "Firefox CSV",
    "url,username,password,httpRealm,formActionOrigin,guid,timeCreated,timeLastUsed,timePasswordChanged",
    { url: "https://a.example", timePasswordChanged: `${secondsAt(2021)}000` },
    {
      name: "a.example",
      fields: {
        url: "https://a.example",
        username: "=username",
        password: "=password",
        httpRealm: "=httpRealm",
        formActionOrigin: "=formActionOrigin",
      },
      updated: year(2021),
    },
  ],
  ["Apple CSV", "Title,URL,Username,Password,Notes,OTPAuth", {}, {
    name: "=Title",
    fields: {
      url: "=URL",
      username: "=Username",
      password: "=Password",
      notes: "=Notes",
      otp: "=OTPAuth",
    },
  }],
  ["1Password CSV", "Title,Url,Username,Password,OTPAuth,Favorite,Archived,Tags,Notes", {
    Favorite: "false",
    Archived: "false",
  }, {
    name: "=Title",
    fields: {
      url: "=Url",
      username: "=Username",
      password: "=Password",
      otp: "=OTPAuth",
      Tags: "=Tags",
      notes: "=Notes",
    },
  }],
  [
    "Bitwarden CSV",
    "collections,favorite,type,name,notes,fields,reprompt,login_uri,login_username,login_password,login_totp",
    {
      collections: "Team/Ops,Sales",
      favorite: "1",
      fields: "PIN: 7\nmemo: one\ntwo",
      "login_uri": "a://1,2,b.example",
    },
    {
      name: "Team/Ops/=name",
      fields: {
        collections: "Team/Ops,Sales",
        favorite: "1",
        notes: "=notes",
        PIN: "7",
        memo: "one\ntwo",
        url: "a://1,2",
        url2: "b.example",
        username: "=login_username",
        password: "=login_password",
        otp: "=login_totp",
      },
    },
  ],
  ["LastPass CSV", "url,username,password,totp,extra,name,grouping,fav", {
    grouping: "Home\\Money",
    fav: "0",
  }, {
    name: "Home/Money/=name",
    fields: {
      url: "=url",
      username: "=username",
      password: "=password",
      otp: "=totp",
      notes: "=extra",
    },
  }],
  ["KeePassXC CSV", "Group,Title,Username,Password,URL,Notes,TOTP,Icon,Last Modified,Created", {
    Group: "Database/Work",
    "Last Modified": year(2021),
  }, {
    name: "Work/=Title",
    fields: {
      username: "=Username",
      password: "=Password",
      url: "=URL",
      notes: "=Notes",
      otp: "=TOTP",
    },
    updated: year(2021),
  }],
  ["KeePassX CSV", "Group,Title,Username,Password,URL,Notes", { Group: "Root/Work" }, {
    name: "Work/=Title",
    fields: { username: "=Username", password: "=Password", url: "=URL", notes: "=Notes" },
  }],
  ["KeePass CSV", "Account,Login Name,Password,Web Site,Comments", {}, {
    name: "=Account",
    fields: {
      username: "=Login Name",
      password: "=Password",
      url: "=Web Site",
      notes: "=Comments",
    },
  }],
  ["Dashlane CSV", "username,username2,username3,title,password,note,url,category,otpSecret", {}, {
    name: "=category/=title",
    fields: {
      username: "=username",
      username2: "=username2",
      username3: "=username3",
      password: "=password",
      notes: "=note",
      url: "=url",
      otp: "=otpSecret",
    },
  }],
  ["Dashlane CSV", "title,note,category", {}, {
    name: "=category/=title",
    fields: { notes: "=note" },
  }],
  ["Dashlane CSV", "name,number,place_of_issue", {}, {
    name: "=name",
    fields: { number: "=number", "place_of_issue": "=place_of_issue" },
  }],
  ["Dashlane CSV", "ssid,passphrase,name", {}, {
    name: "=name",
    fields: { ssid: "=ssid", password: "=passphrase" },
  }],
  ["Dashlane CSV", "title,email,item_name,address_door_code", {}, {
    name: "=item_name",
    fields: { title: "=title", email: "=email", "address_door_code": "=address_door_code" },
  }],
  [
    "NordPass CSV",
    "name,url,additional_urls,username,password,note,cardholdername,cardnumber,folder,email,type",
    { username: "" },
    {
      name: "=folder/=name",
      fields: {
        url: "=url",
        url2: "=additional_urls",
        password: "=password",
        notes: "=note",
        cardholdername: "=cardholdername",
        cardnumber: "=cardnumber",
        email: "=email",
      },
    },
  ],
  [
    "Proton Pass CSV",
    "type,name,url,autofillUrls,email,username,password,note,totp,createTime,modifyTime,vault",
    {
      url: "u1, u2",
      autofillUrls: '[{"url":"u2"},{"url":"u3"}]',
      modifyTime: `${secondsAt(2021)}`,
    },
    {
      name: "=vault/=name",
      fields: {
        url: "u1",
        url2: "u2",
        url3: "u3",
        email: "=email",
        username: "=username",
        password: "=password",
        notes: "=note",
        otp: "=totp",
      },
      updated: year(2021),
    },
  ],
  ["RoboForm CSV", "Name,Url,MatchUrl,Login,Pwd,Note,Folder,RfFields", {
    RfFields: "-no-name-:txt:7",
  }, {
    name: "=Folder/=Name",
    fields: { url: "=Url", username: "=Login", password: "=Pwd", notes: "=Note", field: "7" },
  }],
  [
    "Buttercup CSV",
    "!type,!group_id,!group_name,!group_parent,title,username,password,URL,id",
    {},
    {
      name: "=!group_name/=title",
      fields: { username: "=username", password: "=password", url: "=URL" },
    },
  ],
];

Deno.test("every column of each manager's CSV", async () => {
  for (const [format, header, cells, entry] of CASES) {
    const row = header.split(",").map((heading) => cells[heading] ?? `=${heading}`);
    const quoted = row.map((cell) => `"${cell.replaceAll('"', '""')}"`);
    const result = await wholeImport(`${header}\n${quoted.join(",")}\n`);
    assert.deepEqual([result.format, result.entries], [format, [entry]]);
  }
});
