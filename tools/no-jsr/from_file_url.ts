/**
 * Stands in for `fromFileUrl` of `@std/path`. `node:url` is loaded at the first
 * call, because it would make each start slower.
 */
export function fromFileUrl(url: URL | string): string {
  return process.getBuiltinModule("node:url").fileURLToPath(url);
}
