import assert from "node:assert/strict";
import { KeyDecoder } from "../../../lib/terminal/keys/key_decoder.ts";
import { chordOf, parseKey } from "../../../lib/terminal/mod.ts";
import { missing } from "../../support/programs.ts";
import { bytes } from "../support.ts";

function decode(input: string | number[]) {
  const decoder = new KeyDecoder();
  const raw = typeof input === "string" ? bytes(input) : Uint8Array.from(input);
  return [...decoder.push(raw), ...decoder.flush()];
}

const chords = (input: string | number[]) => decode(input).map(chordOf).join(" ");

Deno.test("a key has its name, text, modifiers, bytes and length", () => {
  const raw = bytes("\x1b[1;5D");
  assert.deepEqual(parseKey(bytes("\x1b[1;5Drest")), {
    key: { name: "left", text: "", ctrl: true, alt: false, meta: false, shift: false, raw },
    length: 6,
  });
  assert.deepEqual(decode("É🔑 ").map((key) => [chordOf(key), key.text]), [
    ["shift+é", "É"],
    ["🔑", "🔑"],
    ["space", " "],
  ]);
});

Deno.test("control keys and modifiers are named, and type no text", () => {
  const cases = {
    "\x01\x1a\x00\x1c\x1f": "ctrl+a ctrl+z ctrl+space ctrl+\\ ctrl+_",
    "\t\n\r\b\x7f": "tab enter enter backspace backspace",
    "\x1bb\x1bB\x1b\x7f\x1b\x01\x1bé": "alt+b alt+shift+b alt+backspace ctrl+alt+a alt+é",
    "\x1b[1;9A\x1b[3;16~": "meta+up ctrl+alt+meta+shift+delete",
    "\x1b\x1b[A\x1b\x1b[5^": "alt+up ctrl+alt+pageup",
    "\x1b[P\x1b[1;2P\x1bO5Q": "pause shift+f1 ctrl+f2",
    "\x1b[99;5u\x1b[27;3;13~": "ctrl+c alt+enter",
    "\x1b\x1b": "escape escape",
  };
  for (const [input, expected] of Object.entries(cases)) {
    assert.equal(chords(input), expected);
    assert.equal(decode(input).map((key) => key.text).join(""), "");
  }
});

Deno.test("the start of a key is incomplete until it is flushed", () => {
  const starts = {
    "\x1b": "escape",
    "\x1b[": "alt+[",
    "\x1b[1;": "unknown",
    "\x1bO": "alt+shift+o",
  };
  for (const [start, flushed] of Object.entries(starts)) {
    assert.equal(parseKey(bytes(start)), undefined);
    assert.equal(chordOf(parseKey(bytes(start), { flush: true })!.key), flushed);
  }
  assert.equal(parseKey(bytes("🔑").subarray(0, 3)), undefined);
  assert.equal(parseKey(new Uint8Array(), { flush: true }), undefined);
});

Deno.test("reports, replies and invalid UTF-8 never become text", () => {
  const noise = ["\x1b[12;40R", "\x1b[?1;2$y", "\x1b[<0;3;4M", "\x1b[M !!", "\x1b[I", "\x1b[201~"];
  noise.push("\x1b]11;rgb:00/00/00\x07", "\x1bP>|xterm\x1b\\", "\u009b");
  for (const input of noise) assert.equal(chords(`${input}x`), "unknown x");
  for (const input of [[0xff], [0xc3], [0xe0, 0x80, 0xaf], [0xed, 0xa0, 0x80], [0xf0, 0x9f]]) {
    assert.equal(chords([...input, 0x78]), "unknown x");
  }
});

Deno.test("the kitty protocol's numbered keys are keys, not private-use characters", () => {
  const typed = (input: string) => decode(input).map(({ text }) => text).join("");
  assert.equal(typed("\x1b[57400u\x1b[57441;2u\x1b[57413;129u\x1b[57428u\x1b[57416u"), "1+,");
  assert.equal(typed("\x1b[97;2u\x1b[97;65u\x1b[97;129u\ue000"), "AAa\ue000");
  assert.equal(
    chords("\x1b[57414u\x1b[57417;5u\x1b[57427u\x1b[57376u\x1b[57441u"),
    "enter ctrl+left clear f13 unknown",
  );
});

Deno.test("Ctrl-C gets through a broken sequence", () => {
  for (const start of ["\x1b[1;", "\x1b]0;title", "\x1b[M", "\x1b[["]) {
    assert.equal(chords(`${start}\x03`), "unknown ctrl+c");
  }
});

Deno.test("CR LF and CR NUL are one Enter", () => {
  assert.equal(chords("\r\n\r\0\n\n"), "enter enter enter enter");
});

Deno.test("a bracketed paste is one key, whatever it holds", () => {
  const [paste, next] = decode("\x1b[200~q\r\x03\x1b[Aé\x1b[201~x");
  assert.deepEqual([paste.name, paste.text, next.name], ["paste", "q\r\x03\x1b[Aé", "x"]);
  assert.equal(decode([...bytes("\x1b[200~a"), 0xff, ...bytes("é\x1b[201~")])[0].text, "aé");
});

Deno.test("a huge paste comes in bounded pieces that add up to it", () => {
  const text = "aé🔑\r".repeat(30_000);
  const all = bytes(`\x1b[200~${text}\x1b[201~`);
  const decoder = new KeyDecoder();
  const keys = [];
  for (let i = 0; i < all.length; i += 4095) keys.push(...decoder.push(all.subarray(i, i + 4095)));
  assert.ok(keys.length > 1 && keys.every((key) => key.name === "paste"));
  assert.equal(keys.map((key) => key.text).join(""), text);
  assert.deepEqual(keys, decode([...all]));
});

// deno-fmt-ignore
const CAPABILITIES: Record<string, string> = {
  kcuu1: "up", kcud1: "down", kcub1: "left", kcuf1: "right", khome: "home", kend: "end",
  kich1: "insert", kdch1: "delete", kpp: "pageup", knp: "pagedown", kbs: "backspace", kent: "enter",
  ...Object.fromEntries(Array.from({ length: 12 }, (_, i) => [`kf${i + 1}`, `f${i + 1}`])),
};
// deno-fmt-ignore
const MODIFIED = {
  kUP: "up", kDN: "down", kLFT: "left", kRIT: "right", kHOM: "home", kEND: "end", kIC: "insert",
  kDC: "delete", kPRV: "pageup", kNXT: "pagedown",
};
const SUFFIXES = {
  "": "shift",
  3: "alt",
  4: "alt+shift",
  5: "ctrl",
  6: "ctrl+shift",
  7: "ctrl+alt",
};
for (const [capability, name] of Object.entries(MODIFIED)) {
  for (const [suffix, held] of Object.entries(SUFFIXES)) {
    CAPABILITIES[capability + suffix] = `${held}+${name}`;
  }
}

for (const term of ["xterm-256color", "screen", "tmux-256color", "rxvt", "rxvt-unicode", "linux"]) {
  const entry = missing("infocmp")
    ? undefined
    : new Deno.Command("infocmp", { args: ["-1", "-x", term] }).outputSync();
  Deno.test(`the keys of ${term} are those in terminfo`, { ignore: !entry?.success }, () => {
    const listed = [...new TextDecoder().decode(entry!.stdout).matchAll(/^\t(k\w+)=(.*),$/gm)]
      .filter(([, capability]) => capability in CAPABILITIES)
      // rxvt's Ctrl-Shift arrows are the very bytes of everyone else's plain ones.
      .filter(([, capability, value]) => !(capability.endsWith("6") && /^\\EO[A-D]$/.test(value)));
    assert.ok(listed.length >= 23);
    for (const [, capability, value] of listed) {
      const sent = value.replace("^?", "\x7f").replace("^H", "\b").replace("\\E", "\x1b")
        .replace("\\^", "^");
      assert.equal(chords(sent), CAPABILITIES[capability], capability);
    }
  });
}
