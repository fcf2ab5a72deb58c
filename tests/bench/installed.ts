// Commands as `deno task install` makes them, so that tuck and its peers start the same way.

import { install } from "../../install/install.ts";
import type { Sandbox } from "../support/cli.ts";

export function installedTuck(box: Sandbox): Promise<string> {
  return installed(box, "tuck", {});
}

/** The script of bare_get.ts. */
export function installedBare(box: Sandbox): Promise<string> {
  return installed(box, "bare", { entry: "tests/bench/bare_get.ts", workers: [] });
}

export function installedEmpty(box: Sandbox): Promise<string> {
  return installed(box, "empty", { entry: box.file("empty.ts", ""), workers: [] });
}

async function installed(box: Sandbox, name: string, source: { entry?: string; workers?: [] }) {
  const command = box.path(`installed/${name}`);
  await install({ command, builds: `${command}.builds`, ...source });
  return command;
}
