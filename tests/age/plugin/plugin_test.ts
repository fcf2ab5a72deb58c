import assert from "node:assert/strict";
import { p256 } from "npm:@noble/curves@2.0.1/nist.js";
import { bech32 } from "npm:@scure/base@2.4.0";
import {
  encrypt,
  type KeyDialog,
  parsePublicKey,
  parseSecretKey,
  readHeader,
} from "../../../lib/age/mod.ts";
import { PluginProcess } from "../../../lib/age/plugin/process.ts";
import { isRunnable, placesOnPath } from "../../../lib/age/plugin/system.ts";
import { streamOf } from "../../../lib/base/mod.ts";
import { openVault } from "../../../mod.ts";
import { keyPair } from "../../support/age.ts";
import { run, Sandbox } from "../../support/cli.ts";
import { encode } from "../../support/feeding.ts";
import {
  answering,
  installPlugin,
  opened,
  pluginKey,
  underPassphrase,
} from "../../support/keys.ts";
import { missing } from "../../support/programs.ts";

// Test files share one environment, so this only ever adds a folder to the end of PATH.
const box = new Sandbox();
Deno.env.set("PATH", `${Deno.env.get("PATH")}:${box.path("bin")}`);
addEventListener("unload", () => box[Symbol.dispose]());

async function sealedTo(...lines: string[]) {
  const keys = await Promise.all(lines.map(parsePublicKey));
  return (await encrypt(encode("hello"), keys.map((key) => key!.recipient()))).file;
}

const keysIn = async (text: string, dialog?: KeyDialog) => [(await parseSecretKey(text, dialog))!];

Deno.test("the test plugin works in both directions with age", {
  ignore: missing("age"),
}, async () => {
  const { recipient, identity } = installPlugin(box, "both");
  const theirs = await run(["age", "-a", "-r", recipient], { stdin: "hello" });
  const keys = await keysIn(identity);
  assert.equal(await opened(theirs.stdout, keys), "hello", theirs.stderr);
  assert.equal(await opened(theirs.stdout, await keysIn(pluginKey("both").identity)), undefined);
  // An identity without its public key can be encrypted to as well.
  const [own] = await keys[0].publicKeys(await readHeader(streamOf(encode(theirs.stdout))));
  const toIdentity = (await encrypt(encode("hello"), [own.recipient()])).file;
  for (const stdin of [await sealedTo(recipient), toIdentity]) {
    const ours = await run(["age", "-d", "-i", box.file("both", identity)], { stdin });
    assert.equal(ours.stdout, "hello", ours.stderr);
  }
});

Deno.test("no plugin runs to read a key, or for a file that needs none", async () => {
  const { recipient, file, runs } = installPlugin(box, "idle");
  (await parsePublicKey(recipient))!.recipient();
  const keys = await keysIn(file);
  assert.deepEqual((await keys[0].publicKeys()).map(({ text }) => text), [recipient]);
  assert.equal(await opened(await underPassphrase("hello"), keys), undefined);
  const bare = await keyPair();
  keys.push(...await keysIn(bare.identity));
  assert.equal(await opened(await sealedTo(bare.recipient), keys), "hello");
  assert.deepEqual(runs(), []);
});

Deno.test("a plugin's message and questions reach the person, and its PIN only once", async () => {
  const { recipient, file } = installPlugin(box, "chat", { chatty: true, pin: "123456" });
  const person = answering("y", "9a", "000000", "123456", "y", "9a");
  const keys = await keysIn(file, person);
  const first = await sealedTo(recipient);
  for (const sealed of [first, first, await sealedTo(recipient)]) {
    assert.equal(await opened(sealed, keys), "hello");
  }
  const talk = ["touch the [31mkey", "Is it plugged in? (y: Go on, n: Skip) ", "Slot: "];
  assert.deepEqual(
    person.heard.filter((line) => !line.startsWith("waiting")),
    [...talk, "Enter the PIN: ", "Enter the PIN: ", ...talk].map((t) => `age-plugin-chat: ${t}`),
  );
  await assert.rejects(opened(first, await keysIn(file, answering("n"))), /chat: skipped/);
  await assert.rejects(opened(first, await keysIn(file, answering("y", "9a", "1111", "2222"))), {
    message: "age-plugin-chat: … is not the PIN",
  });
});

Deno.test("in the library a function answers a plugin, and a key's passphrase never does", async () => {
  const identities = [installPlugin(box, "pin", { pin: "123456" }).file];
  await (await openVault(box.vault, { identities })).update((entries) => entries.append("a 1"));
  await assert.rejects(openVault(box.vault, { identities }), /a PIN is needed/);
  await assert.rejects(openVault(box.vault, { identities, keyPassphrase: "123456" }), /nobody can/);
  const vault = await openVault(box.vault, { identities, keyPassphrase: () => "123456" });
  assert.deepEqual(vault.names(), ["a"]);
});

Deno.test("a plugin's labels must be those of the other keys", async () => {
  const { recipient } = installPlugin(box, "quantum", { labels: ["postquantum"] });
  await assert.rejects(sealedTo(recipient, (await keyPair()).recipient), /post-quantum/);
  const hybrid = await keyPair({ postQuantum: true });
  const file = await sealedTo(recipient, hybrid.recipient);
  assert.equal(await opened(file, await keysIn(hybrid.identity)), "hello");
});

Deno.test("a plugin that is missing, dies or talks nonsense gets a clear error", async () => {
  const file = await sealedTo((await keyPair()).recipient);
  const nonsense = /does not follow age's plugin protocol/;
  const faults = [
    ["echo 'no card' >&2; exit 3", /ended early \(exit 3\): no card/],
    ["kill -KILL $$", /ended early \(SIGKILL\)/],
    ["printf -- '-> msg\\nAAAA'", /ended early \(exit 0\)/],
    ["echo Usage: plugin", nonsense],
    ["exec cat /dev/zero", nonsense],
    ["while printf -- '-> more\\n\\n'; do :; done", nonsense],
    ["printf -- '-> file-key 0\\nAA\\n-> recipient-stanza 0 scrypt\\n\\n-> done\\n\\n'", nonsense],
    [
      "k=AAAAAAAAAAAAAAAAAAAAAA; printf -- '-> file-key 0\\n%s\\n' $k $k; printf -- '-> done\\n\\n'",
      nonsense,
    ],
    ["echo '-> msg'; exec yes $(printf %064d 0)", nonsense],
  ] as const;
  await Promise.all(faults.map(async ([script, reason], index) => {
    const { recipient, identity } = installPlugin(box, `bad${index}`, script);
    await assert.rejects(sealedTo(recipient), reason, script);
    await assert.rejects(opened(file, await keysIn(identity)), reason, script);
  }));
  await assert.rejects(sealedTo(pluginKey("absent").recipient), /age-plugin-absent.*not on PATH/);
  const quoting = installPlugin(box, "quote", "head -n 1 >&2");
  await assert.rejects(opened(file, await keysIn(quoting.identity)), /AGE-PLUGIN-QUOTE-1…$/);
});

Deno.test("a question that nobody can answer gets the reply `fail`", async () => {
  const script = "printf -- '-> request-secret\\n\\n'; sed -n '/-> done/{n;n;p;q}' >&2";
  await assert.rejects(sealedTo(installPlugin(box, "alone", script).recipient), /: -> fail$/);
});

Deno.test("a plugin runs outside the working folder, and hears a refusal as `ok no`", async () => {
  const script = "printf -- '-> confirm eWVz bm8\\n\\n'; pwd >&2; sed -n '/-> done/{n;n;p;q}' >&2";
  const keys = await keysIn(installPlugin(box, "refused", script).identity, answering("n"));
  await assert.rejects(opened(await sealedTo((await keyPair()).recipient), keys), /: \/ -> ok no$/);
});

Deno.test("a PIN that opened nothing is asked for again", async () => {
  const script = "printf -- '-> request-secret\\nUElO\\n-> done\\n\\n'";
  const person = answering("1111", "2222");
  const keys = await keysIn(installPlugin(box, "unproven", script).identity, person);
  const file = await sealedTo((await keyPair()).recipient);
  for (const _ of [1, 2]) assert.equal(await opened(file, keys), undefined);
  assert.equal(person.heard.filter((line) => line.endsWith("PIN: ")).length, 2);
});

Deno.test("a comment states an identity's public key only if the plugin could own that key", async () => {
  const { identity, recipient } = pluginKey("own");
  const point = p256.getPublicKey(p256.utils.randomSecretKey());
  const tagged = bech32.encode("age1tag", bech32.toWords(point), false);
  const stated = async (...texts: string[]) => {
    const [key] = await keysIn(texts.map((text) => `# Recipient: ${text}\n`).join("") + identity);
    return (await key.publicKeys())[0].text;
  };
  assert.equal(await stated(tagged), tagged);
  assert.equal(await stated(pluginKey("other").recipient), undefined);
  assert.equal(await stated((await keyPair()).recipient), undefined);
  assert.equal(await stated(recipient, pluginKey("own").recipient), undefined);
});

Deno.test("a plugin that fails leaves the next key its turn", async () => {
  const { recipient, identity } = installPlugin(box, "next");
  const keys = [...await keysIn(pluginKey("absent").identity), ...await keysIn(identity)];
  assert.equal(await opened(await sealedTo(recipient), keys), "hello");
});

Deno.test("a plugin that hangs is given up on, and killed", async () => {
  const pid = box.path("pid");
  installPlugin(box, "hang", `echo $$ >'${pid}'; printf -- '-> msg\\n\\n'; exec sleep 600`);
  {
    await using plugin = new PluginProcess("age-plugin-hang", "identity-v1");
    await plugin.receive();
    await assert.rejects(plugin.receive(50), /age-plugin-hang said nothing for 0.05 s/);
  }
  assert.throws(() => Deno.kill(Number(Deno.readTextFileSync(pid)), 0), Deno.errors.NotFound);
});

Deno.test("a plugin is looked for only in folders that PATH names in full", async () => {
  assert.deepEqual(placesOnPath("p", ".:/bin::bin:/opt/x", "linux"), ["/bin/p", "/opt/x/p"]);
  assert.deepEqual(placesOnPath("p", '.;"C:\\a b";bin;C:rel', "windows"), ["C:\\a b\\p.exe"]);
  const plain = Deno.statSync(box.file("plain", ""));
  assert.deepEqual([isRunnable(plain, "linux"), isRunnable(plain, "windows")], [false, true]);
  assert.equal(await parsePublicKey(pluginKey("../x").recipient), undefined);
  assert.equal(await parseSecretKey(pluginKey("a/b").identity), undefined);
});
