import assert from "node:assert/strict";
import { printable, visibleWidth } from "../../../lib/terminal/mod.ts";

Deno.test("width counts columns, not characters", () => {
  const widths = {
    "": 0,
    "plain": 5,
    "銀行ｱ": 5,
    "e\u0301": 1,
    ["한".normalize("NFD")]: 2,
    "🔑👨‍👩‍👧🇫🇷❤️1️⃣👍🏽": 12,
    "©❤#": 3,
    "a\u200b\x07b": 2,
    "\x1b[1;31mred\x1b[m": 3,
    "\x1b]8;;https://example.com\x1b\\link\x1b]8;;\x07": 4,
  };
  for (const [text, width] of Object.entries(widths)) assert.equal(visibleWidth(text), width, text);
});

Deno.test("printable shows control characters and leaves other text alone", () => {
  assert.equal(printable("\x1b[2J\r\n\x7f\x9b\u202e"), "␛[2J␍␊␡<U+009B><U+202E>");
  assert.equal(printable("Éç🔑 👨‍👩‍👧 שלום \\n"), "Éç🔑 👨‍👩‍👧 שלום \\n");
  const all = Array.from({ length: 0x3000 }, (_, code) => String.fromCharCode(code)).join("");
  assert.doesNotMatch(printable(all), /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/u);
});
