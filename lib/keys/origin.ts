/** The rule for where a request may go. */

/** Whether the URL names this machine. */
export function isLoopback(url: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
}

/**
 * Says what is wrong with a base URL, as the end of a sentence, and what to do.
 * The URL is never quoted: it may hold a password.
 */
export function baseUrlProblem(
  text: string,
  sendsKey: boolean,
): [problem: string, advice: string] | null {
  const url = URL.parse(text);
  if (!url || !["http:", "https:"].includes(url.protocol)) {
    return ["is not a URL", "Write it like https://example.com"];
  }
  if (url.username || url.password || url.search || url.hash) {
    return [
      "has a user, a query or a fragment",
      "Give the host and path alone",
    ];
  }
  if (sendsKey && url.protocol === "http:" && !isLoopback(url)) {
    return [`would send a key to ${url.host} over plain http`, "Use https"];
  }
  return null;
}
