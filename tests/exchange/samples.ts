// A small export of each manager, with one of everything that its reader knows.

export const ONE_PASSWORD = {
  accounts: [{
    attrs: { accountName: "Ada" },
    vaults: [{
      attrs: { name: "Home" },
      items: [
        {
          state: "active",
          createdAt: 1_500_000_000,
          updatedAt: 1_700_000_000,
          overview: { title: "a", url: "u1", urls: [{ url: "u1" }, { url: "u2" }], tags: ["x"] },
          details: {
            loginFields: [
              { name: "pin", value: "7" },
              { designation: "password", value: "pw" },
              { designation: "username", value: "ada" },
            ],
            notesPlain: "hi",
            passwordHistory: [{ value: "old", time: 1_600_000_000 }],
            sections: [{
              fields: [
                { title: "code", value: { totp: "ABCD" } },
                { title: "born", value: { date: -86_400 } },
                { title: "expires", value: { monthYear: 203001 } },
                { title: "home", value: { address: { city: "Bath" } } },
                { title: "", value: { file: { documentId: "d1", fileName: "id.png" } } },
              ],
            }],
          },
        },
        { trashed: true, overview: { title: "gone" }, details: { password: "pw" } },
      ],
    }],
  }],
};

export const PROTON_PASS = {
  vaults: {
    share: {
      name: "Home",
      items: [
        {
          state: 1,
          modifyTime: 1_700_000_000,
          files: ["id.0123456789abcdef.png"],
          data: {
            metadata: { name: "a", note: "hi" },
            content: {
              itemEmail: "ada@a.example",
              itemUsername: "",
              password: "pw",
              urls: ["u1", "u2"],
              passkeys: [],
            },
            extraFields: [
              { fieldName: "PIN", type: "hidden", data: { content: "7" } },
              { fieldName: "code", type: "totp", data: { totpUri: "ABCD" } },
            ],
          },
        },
        { state: 2, data: { metadata: { name: "gone" }, content: {} } },
      ],
    },
  },
};

export const ENPASS = {
  folders: [{ uuid: "1", title: "Home" }, { uuid: "2", title: "Money", "parent_uuid": "1" }],
  items: [
    {
      title: "a",
      category: "login",
      note: "hi",
      folders: ["2"],
      attachments: [{ name: "id.png", data: "AP8=" }],
      fields: [
        { label: "Benutzername", type: "username", value: "" },
        { label: "E-Mail", type: "email", value: "ada@a.example" },
        { label: "Passwort", type: "password", value: "pw", history: [{ value: "old" }] },
        { label: "Mehr", type: "section", value: "" },
        { label: "PIN", type: "password", value: "7" },
        { label: "Code", type: "totp", value: "ABCD" },
      ],
    },
    { title: "gone", category: "note", trashed: 1 },
  ],
};

/** The key of RFC 6238's examples. */
export const OTP_KEY = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const info = { secret: OTP_KEY, algo: "SHA1" };

export const AEGIS = {
  version: 3,
  groups: [{ uuid: "g", name: "Work" }],
  entries: [
    {
      type: "totp",
      issuer: "a",
      name: "ada",
      groups: ["g"],
      info: { ...info, digits: 8, period: 30 },
    },
    { type: "steam", issuer: "games", name: "ada", info: { ...info, digits: 5, period: 30 } },
    { type: "hotp", issuer: "", name: "counted", info: { ...info, digits: 6, counter: 0 } },
    { type: "yandex", issuer: "other", name: "", info: { ...info, digits: 8, pin: "1234" } },
  ],
};
