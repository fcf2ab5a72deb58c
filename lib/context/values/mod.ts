// A field's value: getting a new one (typed, piped in or generated), and checking an `otp`.

export { generateFromFlags } from "./generator_flags.ts";
export { prepareValue } from "./new_value.ts";
export { codeOrWarn } from "./one_time_code.ts";
