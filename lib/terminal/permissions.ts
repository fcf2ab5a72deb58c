/**
 * Whether the program has a permission. Asking this way never makes Deno prompt for it. `base` has
 * the same function, but `terminal` is a library of its own and imports nothing.
 */
export function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}
