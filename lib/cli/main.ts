import { parseArguments } from "./arguments.ts";
import { Context } from "./context.ts";
import { reportFailure } from "./failure.ts";
import { print } from "./output.ts";
import { VERSION } from "./table.ts";

/** Runs one command line, and returns its exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  try {
    const invocation = parseArguments(argv);
    if (invocation.flags.help) await print((await import("./help.ts")).help(invocation.name));
    else if (invocation.flags.version) await print(`tuck ${VERSION}\n`);
    else {
      using context = new Context(invocation);
      return await (await invocation.command.load()).run(context) ?? 0;
    }
    return 0;
  } catch (error) {
    return reportFailure(error);
  }
}
