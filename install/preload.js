// Runs first in the installed tuck, and undoes what the command's script did for Deno's own start.
// The programs that tuck runs then find the variables and the folder as the person had them.
// See scripts.ts for the other half. This code goes at the top of a build's main file.

if (Deno.permissions.querySync({ name: "env" }).state === "granted") {
  for (const name of takeNames("TUCK_CHANGED")) {
    const value = takeOuter(name);
    if (value === undefined) Deno.env.delete(name);
    else Deno.env.set(name, value);
  }
  const hidden = Object.fromEntries(
    takeNames("TUCK_HIDDEN").map((name) => [name, takeOuter(name)])
      .filter(([, value]) => value !== undefined),
  );
  if (Object.keys(hidden).length > 0) passToPrograms(hidden);
  // For lib/programs/start_state.ts. The state holds a copy of the environment, so no program may
  // inherit it.
  globalThis.tuckStart = { hidden, state: take("TUCK_START_STATE") };
  if (take("TUCK_FOLDER_IS_GONE")) enterDeletedFolder();
}

/** Removes a variable, and gives its value. */
function take(name) {
  const value = Deno.env.get(name);
  if (value !== undefined) Deno.env.delete(name);
  return value;
}

function takeNames(list) {
  return take(list)?.split(" ").filter(Boolean) ?? [];
}

/** The value that the person gave a variable. */
function takeOuter(name) {
  try {
    return take(`TUCK_OUTER_${name}`);
  } catch (error) {
    if (!(error instanceof Deno.errors.InvalidData)) throw error;
    console.error(`tuck: the variable ${name} is not UTF-8 text`);
    console.error("tuck: hint: unset it, or set it again in UTF-8");
    Deno.exit(1);
  }
}

/**
 * Gives variables to every program that tuck starts, but for another tuck. They cannot go back into
 * the environment, since Deno reads some of them late, as when it starts a worker.
 */
function passToPrograms(variables) {
  adjustCommands((program, options) =>
    program === Deno.execPath() ? options : { ...options, env: { ...variables, ...options.env } }
  );
}

/** Changes the options of every `Deno.Command`. Deno loads that class on first use, and so do we. */
function adjustCommands(adjust) {
  const original = Object.getOwnPropertyDescriptor(Deno, "Command");
  const Command = function (program, options = {}) {
    const Original = original.value ?? original.get.call({});
    return new Original(program, adjust(program, options));
  };
  Object.defineProperty(Deno, "Command", { value: Command, configurable: true });
}

/**
 * Deno cannot start in a deleted folder, so the script has left it for "/". Staying there would give
 * relative paths a meaning that the person did not intend. So we move to a deleted folder of our
 * own, whose parent is deleted too.
 */
function enterDeletedFolder() {
  const parent = Deno.makeTempDirSync({ prefix: "tuck-" });
  Deno.mkdirSync(`${parent}/deleted`);
  Deno.chdir(`${parent}/deleted`);
  Deno.removeSync(parent, { recursive: true });
  // A worker would fail here, and print why. tuck does the same work without one.
  globalThis.Worker = undefined;
  if (Deno.build.os !== "linux") return;
  // Deno starts a program only in a folder that it can name, and Linux has a name for this one.
  adjustCommands((_program, options) => ({ ...options, cwd: options.cwd ?? "/proc/self/cwd" }));
}
