// The viewer on a vault in memory, for the pseudo-terminal tests.

import { InterruptedError, standardTerminal } from "../../lib/terminal/mod.ts";
import { runViewer } from "../../lib/viewer/mod.ts";
import { LINES, MemoryHost, tableOf } from "./support.ts";

try {
  const options = { terminal: standardTerminal(), color: true };
  console.log(await runViewer(new MemoryHost(tableOf(LINES)), options));
} catch (error) {
  if (!(error instanceof InterruptedError)) throw error;
  console.log(error.signal);
}
