import { readLine } from "../../../lib/terminal/mod.ts";
import { encodeKey } from "../../../lib/testing/screen/key_encoding.ts";
import { FakeTerminal, spawn } from "../../../lib/testing/mod.ts";

const HISTORY = ["git add one", "ls -l two/three", "git push", "git push", "echo one one"];

/** The bytes of some text, then keys by name, then `|` to mark the cursor, and Enter. */
const typed = (text: string, keys: string) =>
  text + [...keys.split(" "), "|", "enter"].map((key) => encodeKey(key, false)).join("");

/** What `readLine` makes of the keys. */
export function ourLine(text: string, keys: string) {
  return readLine("> ", { terminal: new FakeTerminal([typed(text, keys)]), history: HISTORY });
}

/** A bash whose `read -e` starts each line afresh, with the same history. */
export async function startBash() {
  const script = `while :; do (
    HISTCONTROL=; for line; do history -s "$line"; done
    IFS= read -re -p "> " line; echo "got[$line]"
  ); done`;
  const env = { INPUTRC: "/dev/null", HISTFILE: "/dev/null", LC_ALL: "C.UTF-8" };
  const bash = await spawn(["bash", "-c", script, "bash", ...HISTORY], { env });
  return {
    async line(text: string, keys: string) {
      await bash.expect("> ");
      await bash.send(typed(text, keys));
      return (await bash.expect(/got\[(.*)\]\r/)).groups[0];
    },
    [Symbol.asyncDispose]: () => bash.close(),
  };
}
