// The installed host's answer to a request for logins, as the extension sees it, with the vault open.

import assert from "node:assert/strict";
import { openVault } from "../../mod.ts";
import { Desktop } from "../browser/support.ts";
import { keyPair } from "../support/age.ts";
import { run } from "../support/cli.ts";
import { installedTuck } from "./installed.ts";
import { median, type Row } from "./row.ts";

const REQUESTS = 101;

export async function measureBrowser(): Promise<Row[]> {
  return [await measure(10_000, 20), await measure(100_000, 100), await measureStart()];
}

async function measure(size: number, most: number): Promise<Row> {
  using desktop = new Desktop();
  const { identity } = await keyPair();
  await (await openVault(desktop.vault, { identities: [identity] })).update((entries) => {
    for (let i = 0; i < size; i++) {
      const url = `https://site-${i}.example/login`;
      entries.add(`site-${i}`, { username: `user-${i}@example.com`, password: `pw-${i}`, url });
    }
  });
  const install = ["browser", "install", "firefox", "-i", desktop.file("key", identity)];
  await run([await installedTuck(desktop), ...install], { env: desktop.env });
  await using extension = await desktop.paired({ answers: [] });

  const times: number[] = [];
  for (let request = 0; request < REQUESTS; request++) {
    const i = request * 7919 % size;
    const start = performance.now();
    const names = await extension.names(`https://login.site-${i}.example/`);
    times.push(performance.now() - start);
    assert.deepEqual(names, [`site-${i}`]);
  }
  const slowest = Math.max(...times);
  return {
    work: `a page's logins at ${size.toLocaleString("en")} entries`,
    tuck: `${median(times).toFixed(1)} ms, at most ${slowest.toFixed(1)} ms`,
    peer: "",
    target: `≤ ${most} ms`,
    met: slowest <= most,
  };
}

/** The extension gives up on a host that takes longer than half a second to exchange keys. */
async function measureStart(): Promise<Row> {
  using desktop = await Desktop.holding({ mail: { password: "x" } });
  await run([await installedTuck(desktop), "browser", "install", "firefox"], { env: desktop.env });
  const times: number[] = [];
  for (let round = 0; round < 11; round++) {
    const start = performance.now();
    await using _extension = await desktop.host();
    times.push(performance.now() - start);
  }
  const ms = median(times);
  const work = "the host's start, to the exchange of keys";
  return { work, tuck: `${ms.toFixed(0)} ms`, peer: "", target: "≤ 500 ms", met: ms <= 500 };
}
