import { isIP } from "node:net";
import { join } from "@std/path";
import { output } from "./task.ts";

interface Certificate {
  /** The certificate and its key, as PEM text. */
  cert: string;
  key: string;
  /** The certificate's file, which clients must trust. */
  path: string;
}

/**
 * Makes a self-signed certificate in the folder. It needs openssl.
 *
 * The key is RSA, because Deno refuses the EC keys of a Mac's LibreSSL. The
 * extensions come from a file of our own, because OpenSSL 1.1 would add those
 * of its default file to them, and make the certificate an authority's.
 */
export async function makeCertificate(
  hostname: string,
  folder: string,
): Promise<Certificate> {
  const config = `[req]
prompt = no
distinguished_name = subject
x509_extensions = extensions

[subject]
CN = test

[extensions]
subjectAltName = ${isIP(hostname) ? "IP" : "DNS"}:${hostname}
basicConstraints = CA:FALSE
`;
  Deno.writeTextFileSync(join(folder, "openssl.cnf"), config);
  const args = [
    "req -x509 -newkey rsa:2048 -sha256 -nodes -days 1",
    "-config openssl.cnf -keyout key.pem -out cert.pem",
  ].flatMap((words) => words.split(" "));
  await output("openssl", { args, cwd: folder });
  const path = join(folder, "cert.pem");
  return {
    cert: Deno.readTextFileSync(path),
    key: Deno.readTextFileSync(join(folder, "key.pem")),
    path,
  };
}
