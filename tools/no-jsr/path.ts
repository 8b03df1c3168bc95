/** Stands in for `@std/path`. */
export {
  basename,
  delimiter as DELIMITER,
  dirname,
  isAbsolute,
  join,
  resolve,
} from "node:path";
export { fileURLToPath as fromFileUrl } from "node:url";
