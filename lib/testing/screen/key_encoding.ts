// Keys and pastes as xterm sends them.

const ESC = "\x1b";
const CHARACTERS = new Map(
  Object.entries({ enter: "\r", tab: "\t", escape: ESC, backspace: "\x7f", space: " " }),
);
const CURSOR_KEYS = new Map(
  Object.entries({ up: "A", down: "B", right: "C", left: "D", home: "H", end: "F" }),
);
const LETTERED_KEYS = new Map(Object.entries({ f1: "P", f2: "Q", f3: "R", f4: "S" }));
const NUMBERED_KEYS = new Map([
  ...Object.entries({ insert: 2, delete: 3, pageup: 5, pagedown: 6 }),
  ...[15, 17, 18, 19, 20, 21, 23, 24].map((code, index) => [`f${index + 5}`, code] as const),
]);
const [SHIFT, ALT, CTRL, META] = [1, 2, 4, 8];
const MODIFIERS: Record<string, number> = { shift: SHIFT, alt: ALT, ctrl: CTRL, meta: META };

/** What a key such as `"down"` or `"ctrl+c"` sends. */
export function encodeKey(key: string, applicationCursorKeys: boolean): string {
  const [, prefix, name] = /^((?:(?:shift|alt|ctrl|meta)\+)*)(.*)$/is.exec(key)!;
  const held = prefix.toLowerCase().split("+").reduce((all, one) => all | MODIFIERS[one], 0);
  const lower = name.toLowerCase();

  const number = NUMBERED_KEYS.get(lower);
  if (number) return `${ESC}[${number}${held ? `;${held + 1}` : ""}~`;
  const letter = CURSOR_KEYS.get(lower) ?? LETTERED_KEYS.get(lower);
  if (letter && held) return `${ESC}[1;${held + 1}${letter}`;
  if (letter) return ESC + (applicationCursorKeys || LETTERED_KEYS.has(lower) ? "O" : "[") + letter;

  const character = CHARACTERS.get(lower) ?? ([...name].length === 1 ? name : undefined);
  const text = character && modify(character, held);
  if (!text) {
    throw new TypeError(
      'not a key that a terminal can send; use a name such as "enter", "f5", "a" or "ctrl+left"',
    );
  }
  return (held & (ALT | META) ? ESC : "") + text;
}

function modify(character: string, held: number): string | undefined {
  if (held & CTRL) {
    if (character === " ") return "\0";
    if (character === "\x7f") return "\b";
    if (!/^[@-_a-z]$/.test(character)) return undefined;
    return String.fromCharCode(character.charCodeAt(0) & 0x1f);
  }
  if (held & SHIFT) return character === "\t" ? `${ESC}[Z` : character.toUpperCase();
  return character;
}

/** What pasting sends: line ends become Enter, inside brackets if the program asked for them. */
export function encodePaste(text: string, bracketed: boolean): string {
  const typed = text.replace(/\r?\n/g, "\r");
  return bracketed ? `${ESC}[200~${typed}${ESC}[201~` : typed;
}
