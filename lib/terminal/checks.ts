// A caller's mistakes, caught where no type checker ran. Each error names the option.

const CHORD = new RegExp(
  "^(ctrl\\+)?(alt\\+)?(meta\\+)?(shift\\+)?([^\\s\\p{Cc}]|space|enter|tab|backspace|escape|up|down|left|right|" +
    "home|end|insert|delete|pageup|pagedown|clear|pause|paste|unknown|f1?[1-9]|f[12]0)$",
  "iu",
);

/** Throws the rule unless it holds. */
export function check(holds: boolean, rule: string): void {
  if (!holds) throw new TypeError(rule);
}

/** Every comparison with NaN is false, so as a limit it would be none. */
export function checkNumber(name: string, value = 0): void {
  check(!isNaN(value), `${name} must be a number`);
}

/** A key that never comes would interrupt nothing, and in raw mode there is no other way out. */
export function checkInterruptKeys(chords: readonly string[] = []): void {
  check(Array.isArray(chords), 'interruptKeys must be a list such as ["ctrl+c", "escape"]');
  for (const chord of chords) {
    const refusal = `interruptKeys cannot hold ${JSON.stringify(chord)}`;
    check(CHORD.test(chord), `${refusal}: write a key such as "ctrl+c" or "escape"`);
  }
}
