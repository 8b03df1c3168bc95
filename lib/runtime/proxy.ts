/** The proxy that Deno takes from the environment. */
import { isLoopback } from "../keys/origin.ts";
import { envIfAllowed } from "./installation.ts";
import { readEnv } from "./permissions.ts";

/** The variables for a URL's proxy, in the order in which Deno tries them. */
function variablesFor({ protocol }: URL): string[] {
  const own = protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  return ["ALL_PROXY", "all_proxy", own, own.toLowerCase()];
}

/** The address in a variable's value, without its user and password. */
function addressIn(value = ""): URL | null {
  return URL.parse(value.replace(/^(\w+:\/\/)?(.*@)?/s, "http://"));
}

/** A sentence that names the URL's proxy and its variable, if it has one. */
export function describeProxy(url: URL): string | undefined {
  if (isExempt(url)) return undefined;
  for (const variable of variablesFor(url)) {
    const address = addressIn(envIfAllowed(variable));
    if (address) return `${variable} sets the proxy ${address.host}`;
  }
}

/** Whether any variable may send the request through another machine. */
export function hasRemoteProxy(url: URL): boolean {
  return variablesFor(url).some((variable) => {
    const address = addressIn(readEnv(variable));
    return address !== null && !isLoopback(address);
  });
}

/** Whether `NO_PROXY` names the URL's host, or a domain above it. */
export function isExempt({ hostname }: URL): boolean {
  const list = envIfAllowed("NO_PROXY") ?? envIfAllowed("no_proxy") ?? "";
  return list.split(",").map((entry) => entry.trim().replace(/^\./, ""))
    .some((name) => name === "*" || `.${hostname}`.endsWith(`.${name}`));
}
