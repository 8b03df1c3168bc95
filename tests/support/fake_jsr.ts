import { createHash } from "node:crypto";
import type { Handler } from "./serve.ts";
import manifest from "../../deno.json" with { type: "json" };

/**
 * A registry of the package. `releases` has the one file of each version, with
 * the newest last. Each was published just now, and a test may add more.
 */
export function fakeJsr(releases: Map<string, string>): Handler {
  const createdAt = new Date().toISOString();
  function fileAt(path: string): string | undefined {
    const versions = [...releases.keys()];
    if (path === "meta.json") {
      return JSON.stringify({
        latest: versions.at(-1),
        versions: Object.fromEntries(
          versions.map((version) => [version, { createdAt }]),
        ),
      });
    }
    const [version = "", file] = path.split(/[/_]/);
    const code = releases.get(version);
    if (code === undefined || file === "main.js") return code;
    const digest = createHash("sha256").update(code).digest("hex");
    return JSON.stringify({
      exports: { ".": "./main.js" },
      manifest: {
        "/main.js": { size: code.length, checksum: `sha256-${digest}` },
      },
    });
  }
  return (request) => {
    const { pathname } = new URL(request.url);
    const body = fileAt(pathname.replace(`/${manifest.name}/`, ""));
    return new Response(body, {
      status: body ? 200 : 404,
      headers: { "content-type": "text/javascript" },
    });
  };
}
