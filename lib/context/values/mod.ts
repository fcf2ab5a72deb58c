// A field's value: getting a new one (typed, piped in or generated), checking an `otp`, and
// saying what changed.

export { describeChange, NO_CHANGE } from "./change.ts";
export { generateFromFlags } from "./generator_flags.ts";
export { prepareValue, saveAndCopy } from "./new_value.ts";
export { codeOrWarn, otpProblem } from "./one_time_code.ts";
