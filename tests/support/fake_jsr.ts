import { createHash } from "node:crypto";
import manifest from "../../deno.json" with { type: "json" };
import type { Handler } from "./serve.ts";

/**
 * A registry with one release of the package, published just now as one file.
 */
export function fakeJsr(code: string): Handler {
  const { name, version } = manifest;
  const checksum = `sha256-${createHash("sha256").update(code).digest("hex")}`;
  const createdAt = new Date().toISOString();
  const files: Record<string, string> = {
    [`/${name}/meta.json`]: JSON.stringify({
      latest: version,
      versions: { [version]: { createdAt } },
    }),
    [`/${name}/${version}_meta.json`]: JSON.stringify({
      exports: { ".": "./main.js" },
      manifest: { "/main.js": { size: code.length, checksum } },
    }),
    [`/${name}/${version}/main.js`]: code,
  };
  return (request) => {
    const body = files[new URL(request.url).pathname];
    return new Response(body, {
      status: body ? 200 : 404,
      headers: { "content-type": "text/javascript" },
    });
  };
}
