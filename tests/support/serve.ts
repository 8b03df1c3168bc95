/** A loopback server that remembers what it was asked. */

export type Handler = (request: Request) => Response | Promise<Response>;

export interface Server extends AsyncDisposable {
  url: string;
  /** The host and port, as `--allow-net` takes them. */
  host: string;
  /** Each request, with the client's port, which tells connections apart. */
  requests: { url: URL; method: string; headers: Headers; port: number }[];
}

export function serve(handler: Handler, tls?: Deno.TlsCertifiedKeyPem): Server {
  const requests: Server["requests"] = [];
  const closing = Promise.withResolvers<Response>();
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {}, ...tls },
    (request, { remoteAddr: { port } }) => {
      const { method, url } = request;
      const headers = new Headers(request.headers);
      requests.push({ url: new URL(url), method, headers, port });
      // A handler that never answers must not keep the server from closing.
      return Promise.race([handler(request), closing.promise]);
    },
  );
  const host = `127.0.0.1:${server.addr.port}`;
  return {
    url: `${tls ? "https" : "http"}://${host}`,
    host,
    requests,
    async [Symbol.asyncDispose]() {
      closing.resolve(new Response(null, { status: 503 }));
      await server.shutdown();
    },
  };
}
