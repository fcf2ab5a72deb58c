/** Whether the program has a permission. Asking this way never makes Deno prompt for it. */
export function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}
