import { type Permission, PermissionError } from "../errors.ts";
import type { Context } from "../runtime/context.ts";
import { isGranted, permissionError } from "../runtime/permissions.ts";

/**
 * Runs an action that only reads, again after each permission that the user gives.
 * If none is given, the error also names the permissions that `later` steps need.
 */
export async function withPermissions<T>(
  action: () => T | Promise<T>,
  later: () => Permission[],
  { askPermission }: Context,
): Promise<T> {
  const asked = new Set<string>();
  while (true) {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof PermissionError)) throw error;
      const permission = error.permissions[0]!;
      if (!asked.has(permission.name) && askPermission(permission)) {
        asked.add(permission.name);
        continue;
      }
      const more = later().filter(({ name, target }) =>
        name !== permission.name && !isGranted(name, target)
      );
      throw permissionError(error.action, [permission, ...more]);
    }
  }
}
