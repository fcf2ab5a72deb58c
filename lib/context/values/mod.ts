// Getting a new value to store: typed, piped in or generated.

export { generateFromFlags } from "./generator_flags.ts";
export { planValue } from "./new_value.ts";
