import type { Draft } from "../../draft.ts";
import { FieldList } from "../../field_list.ts";
import { addLabelled } from "./labels.ts";

/**
 * Reads a secret of pago that starts with the line `# TOML`. Its other comments become the notes.
 */
export async function readToml(text: string): Promise<Pick<Draft, "fields" | "warnings">> {
  const { parse, stringify } = await import("npm:smol-toml@1.9.1");
  const fields = new FieldList();
  try {
    // `default` names the key that pago shows as the password.
    const { default: passwordKey, ...table } = parse(text, { integersAsBigInt: true });
    if (typeof passwordKey === "string" && passwordKey !== "password") {
      const password = table[passwordKey];
      if (typeof password === "string") fields.add("password", password);
    }
    for (const [key, value] of Object.entries(table)) {
      const written = typeof value === "string"
        ? value
        : stringify({ value }).replace(/^value = /, "").trim();
      addLabelled(fields, key, written);
    }
  } catch {
    const warnings = ["its TOML is broken, so all of it is in the notes"];
    return { fields: { notes: text }, warnings };
  }
  fields.add("notes", text.match(/^#.*/gm)!.slice(1).join("\n"));
  return { fields: fields.toFields() };
}
