// An age plugin for tests. Its "cipher" is an XOR with a key that the recipient gives away.
// It shares no code with lib/age, and imports nothing, so that it starts quickly.
//
// Usage: age_plugin.ts NAME SETTINGS_AS_JSON --age-plugin=MACHINE

/** What the plugin does besides wrapping and unwrapping. */
export interface PluginSettings {
  /** Asked for before unwrapping; a wrong one is asked for once more. */
  pin?: string;
  /** Before unwrapping it also sends a message, a confirmation and an open question. */
  chatty?: boolean;
  labels?: string[];
}

const BECH32 = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";
const [name, json, flag] = Deno.args;
const settings: PluginSettings = JSON.parse(json);

const base64 = (bytes: Uint8Array) => bytes.toBase64({ omitPadding: true });
const encode = (text: string) => new TextEncoder().encode(text);
const xor = (a: Uint8Array, b: Uint8Array) => a.map((byte, i) => byte ^ b[i]);

function readLine() {
  const byte = new Uint8Array(1);
  let line = "";
  while (Deno.stdin.readSync(byte)) {
    if (byte[0] === 10) return line;
    line += String.fromCharCode(byte[0]);
  }
  Deno.exit(1);
}

function read() {
  const args = readLine().split(" ").slice(1);
  let [body, line] = ["", ""];
  do body += line = readLine(); while (line.length === 64);
  return { args, body: Uint8Array.fromBase64(body) };
}

function write(command: string, body: Uint8Array | string = "") {
  const text = base64(typeof body === "string" ? encode(body) : body);
  Deno.stdout.writeSync(encode(`-> ${command}\n${text.replace(/.{64}/g, "$&\n")}\n`));
}

function ask(command: string, body?: Uint8Array | string) {
  write(command, body);
  const answer = read();
  return { status: answer.args.join(" "), text: new TextDecoder().decode(answer.body) };
}

function fail(message: string): never {
  ask("error internal", message);
  write("done");
  Deno.exit(0);
}

/** The first 16 characters of a key's data serve as its bytes, and the next 4 as its tag. */
function keyOf(text: string) {
  const data = text.slice(text.lastIndexOf("1") + 1).toLowerCase();
  const bytes = Uint8Array.from(data.slice(0, 16), (char) => BECH32.indexOf(char));
  return { bytes, tag: data.slice(16, 20) };
}

function interview() {
  if (settings.chatty) {
    ask("msg", "touch the \x1b[31mkey");
    const choices = `${base64(encode("Go on"))} ${base64(encode("Skip"))}`;
    if (ask(`confirm ${choices}`, "Is it plugged in?").status !== "ok yes") fail("skipped");
    if (ask("request-public", "Slot").text !== "9a") fail("no such slot");
  }
  if (settings.pin === undefined) return;
  let answer = ask("request-secret", "Enter the PIN:");
  if (answer.status !== "ok") fail("a PIN is needed");
  if (answer.text !== settings.pin) answer = ask("request-secret", "Enter the PIN:");
  if (answer.text !== settings.pin) fail(`${answer.text} is not the PIN`);
}

const commands: ReturnType<typeof read>[] = [];
for (let next; (next = read()).args[0] !== "done";) commands.push(next);
const all = (...names: string[]) => commands.filter(({ args }) => names.includes(args[0]));
const keys = all("add-recipient", "add-identity").map(({ args }) => keyOf(args[1]));

if (ask("some-grease a b", "c").status !== "unsupported") fail("grease was not refused");
if (flag === "--age-plugin=recipient-v1") {
  if (settings.labels && all("extension-labels").length) ask(`labels ${settings.labels.join(" ")}`);
  const [{ body: fileKey }] = all("wrap-file-key");
  for (const { bytes, tag } of keys) ask(`recipient-stanza 0 ${name} ${tag}`, xor(fileKey, bytes));
} else if (flag === "--age-plugin=identity-v1") {
  const [{ bytes, tag }] = keys;
  const own = all("recipient-stanza").find(({ args }) => args[2] === name && args[3] === tag);
  if (own) {
    interview();
    ask("file-key 0", xor(own.body, bytes));
  }
} else Deno.exit(2);
write("done");
