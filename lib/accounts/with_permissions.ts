import { type Grant, PermissionError } from "../errors.ts";
import type { Context } from "../runtime/context.ts";
import { isGranted, lacking } from "../runtime/permissions.ts";

/**
 * Runs an action that only reads, again after each grant that the user gives.
 * Where nobody gives one, the error also names those that `later` steps will lack.
 */
export async function withPermissions<T>(
  action: () => T | Promise<T>,
  later: () => Grant[],
  { askFor }: Context,
): Promise<T> {
  const asked = new Set<string>();
  while (true) {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof PermissionError)) throw error;
      const grant = error.grants[0]!;
      if (!asked.has(grant.name) && askFor(grant)) {
        asked.add(grant.name);
        continue;
      }
      const more = later().filter(({ name, target }) =>
        name !== grant.name && !isGranted(name, target)
      );
      throw lacking(error.action, [grant, ...more]);
    }
  }
}
