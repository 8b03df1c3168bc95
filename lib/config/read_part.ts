export { isReadable } from "./paths.ts";
