// Runs before the installed tuck. The command's script has set some variables for Deno's own start,
// and the programs that tuck runs must get them as the person had them.

const PREFIX = "TUCK_OUTER_";

if (Deno.permissions.querySync({ name: "env" }).state === "granted") {
  for (const [saved, value] of Object.entries(Deno.env.toObject())) {
    if (!saved.startsWith(PREFIX)) continue;
    // The script puts ":" before each value, because Windows has no empty variables.
    const [name, outer] = [saved.slice(PREFIX.length), value.slice(1)];
    if (outer) Deno.env.set(name, outer);
    else Deno.env.delete(name);
    Deno.env.delete(saved);
  }
}
