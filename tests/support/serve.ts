/** A loopback server that remembers what it was asked. */

export type Handler = (request: Request) => Response | Promise<Response>;

export interface Server extends AsyncDisposable {
  url: string;
  /** The host and port, as `--allow-net` takes them. */
  host: string;
  /** Each request, with the client's port, which tells connections apart. */
  requests: { url: URL; method: string; headers: Headers; port: number }[];
}

export function serve(handler: Handler): Server {
  const requests: Server["requests"] = [];
  const unanswered = new Set<(response: Response) => void>();
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request, { remoteAddr: { port } }) => {
      const { method, url } = request;
      const headers = new Headers(request.headers);
      requests.push({ url: new URL(url), method, headers, port });
      const { promise, resolve, reject } = Promise.withResolvers<Response>();
      unanswered.add(resolve);
      Promise.resolve(handler(request)).then(resolve, reject);
      return promise.finally(() => unanswered.delete(resolve));
    },
  );
  const host = `127.0.0.1:${server.addr.port}`;
  return {
    url: `http://${host}`,
    host,
    requests,
    async [Symbol.asyncDispose]() {
      // A handler that never answers must not keep the server from closing.
      for (const answer of unanswered) {
        answer(new Response(null, { status: 503 }));
      }
      await server.shutdown();
    },
  };
}
