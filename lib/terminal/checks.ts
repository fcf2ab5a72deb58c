// Run-time checks of options, for callers without a type checker. Each error names the option.

const CHORD = new RegExp(
  "^(ctrl\\+)?(alt\\+)?(meta\\+)?(shift\\+)?([^\\s\\p{Cc}]|space|enter|tab|backspace|escape|up|down|left|right|" +
    "home|end|insert|delete|pageup|pagedown|clear|pause|paste|unknown|f1?[1-9]|f[12]0)$",
  "iu",
);

/** Throws a `TypeError` with `rule` as its message, unless the rule holds. */
export function check(holds: boolean, rule: string): void {
  if (!holds) throw new TypeError(rule);
}

/** Refuses NaN. Every comparison with NaN is false, so it would turn a limit off. */
export function checkNumber(name: string, value = 0): void {
  check(!isNaN(value), `${name} must be a number`);
}

/** Refuses a misspelt key. It would never match, and in raw mode the person would be stuck. */
export function checkInterruptKeys(chords: readonly string[] = []): void {
  check(Array.isArray(chords), 'interruptKeys must be a list such as ["ctrl+c", "escape"]');
  for (const chord of chords) {
    const refusal = `interruptKeys cannot hold ${JSON.stringify(chord)}`;
    check(CHORD.test(chord), `${refusal}: write a key such as "ctrl+c" or "escape"`);
  }
}
