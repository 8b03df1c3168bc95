/** Stands in for `@std/path`. */
export { delimiter as DELIMITER, dirname, join, resolve } from "node:path";
export { fileURLToPath as fromFileUrl } from "node:url";
