// launcher.sh runs this when there is no build yet. The argument is the folder to build in.

import { join } from "node:path";
import { install } from "./install.ts";

const [folder] = Deno.args;
const canErase = Deno.stderr.isTerminal() && Deno.env.get("TERM") !== "dumb";

function showStatus(text: string): void {
  if (canErase) Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${text}`));
}

try {
  showStatus("tuck: preparing the first run…");
  const launcher = join(import.meta.dirname!, "launcher.sh");
  await install({ command: join(folder, "tuck"), launcher, builds: folder })
    .finally(() => showStatus(""));
} catch (error) {
  console.error(`tuck: the first run could not build tuck: ${(error as Error).message}`);
  console.error("tuck: hint: it fetches packages from npm's registry; later runs need no network");
  Deno.exitCode = 1;
}
