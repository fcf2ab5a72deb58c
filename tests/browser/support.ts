// A vault with tuck registered for it, and a dialog that a test answers.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import type { Fields } from "../../mod.ts";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";
import { eventually } from "../support/displays.ts";
import { startHost } from "./extension.ts";

export const MANIFEST = "org.keepassxc.keepassxc_browser.json";
export const FIREFOX_MANIFEST = `.mozilla/native-messaging-hosts/${MANIFEST}`;

/** It notes each window's text, and then waits for a line in the file `answers`. */
const PINENTRY = `#!/bin/sh
cd "\${0%/*}"
echo OK
while read -r command text; do
  case $command in
    SETDESC) description=$text ;;
    GETPIN | CONFIRM | MESSAGE)
      printf '%s %s\\n' "$command" "$description" >>windows
      [ $command = MESSAGE ] && echo OK && continue
      number=$(grep -c -v ^MESSAGE windows)
      until answer=$(sed -n "\${number}p" answers) && [ "$answer" ]; do sleep 0.02; done
      [ "$answer" = cancel ] && echo "ERR 83886179 Operation cancelled" && continue
      [ $command = GETPIN ] && echo "D $answer" ;;
  esac
  echo OK
done
`;

/** Stands in for pinentry. */
export class FakeDialog {
  readonly program: string;
  #seen = 0;

  constructor(readonly box: Sandbox) {
    this.program = box.file("dialog/pinentry", PINENTRY, 0o700);
    box.file("dialog/answers", "");
  }

  /** Answers the next questions: with a passphrase, "yes" or "cancel". */
  answer(...answers: string[]) {
    const lines = answers.map((answer) => `${answer}\n`).join("");
    Deno.writeTextFileSync(this.box.path("dialog/answers"), lines, { append: true });
  }

  /** The windows since the last call, each as its kind and its text. */
  windows() {
    const log = this.box.path("dialog/windows");
    const all = existsSync(log) ? Deno.readTextFileSync(log).split("\n").slice(0, -1) : [];
    const unseen = all.slice(this.#seen).map(decodeURIComponent);
    this.#seen = all.length;
    return unseen;
  }

  async nextWindow() {
    let windows: string[] = [];
    await eventually("a window shows", () => (windows = this.windows()).length > 0);
    assert.equal(windows.length, 1);
    return windows[0];
  }
}

/** A sandbox with a dialog. Its tuck may run programs. */
export class Desktop extends Sandbox {
  readonly dialog = new FakeDialog(this);

  constructor() {
    super();
    this.env.TUCK_PINENTRY = this.dialog.program;
  }

  /** One with these entries under the usual passphrase, and tuck registered with Firefox. */
  static async holding(entries: Record<string, Fields>) {
    const desktop = new Desktop();
    await (await desktop.open()).update((table) => {
      for (const [name, fields] of Object.entries(entries)) table.add(name, fields);
    });
    await desktop.ok(["browser", "install", "firefox"]);
    return desktop;
  }

  override argv(args: string[], permissions = [...PERMISSIONS, "--allow-run"]) {
    return super.argv(args, permissions);
  }

  /** Starts the host with no more than a desktop's variables. */
  host(env: Record<string, string> = {}) {
    const { HOME, XDG_RUNTIME_DIR, TMPDIR } = this.env;
    return startHost(this.path(FIREFOX_MANIFEST), { HOME, XDG_RUNTIME_DIR, TMPDIR, ...env });
  }

  /** A host that is paired, and open. */
  async paired({ answers = [PASSPHRASE], env = {} } = {}) {
    const extension = await this.host(env);
    this.dialog.answer("yes", ...answers);
    assert.deepEqual(await extension.pair(), { id: "firefox" });
    assert.ok(await extension.isOpen());
    assert.equal(this.dialog.windows().length, 1 + answers.length);
    return extension;
  }

  /** Makes the hosts that start from now on follow `setClock`. */
  useClock() {
    this.setClock(0);
    const code = `const now = Date.now;
      Date.now = () => now() + Number(Deno.readTextFileSync("${this.path("clock")}"));`;
    const { path } = JSON.parse(Deno.readTextFileSync(this.path(FIREFOX_MANIFEST)));
    const preload = `'run' --preload=${this.file("clock.js", code)}`;
    Deno.writeTextFileSync(path, Deno.readTextFileSync(path).replace("'run'", preload));
  }

  setClock(minutesAhead: number) {
    Deno.renameSync(this.file("clock.new", `${minutesAhead * 60_000}`), this.path("clock"));
  }
}
