/**
 * The functions of `@std/path` for this system. The package's own choice of
 * system reads `process`, and that makes Deno's start about 15 ms slower.
 */
import { basename as posixBasename } from "@std/path/posix/basename";
import { dirname as posixDirname } from "@std/path/posix/dirname";
import { format as posixFormat } from "@std/path/posix/format";
import { fromFileUrl as posixFromFileUrl } from "@std/path/posix/from-file-url";
import { isAbsolute as posixIsAbsolute } from "@std/path/posix/is-absolute";
import { join as posixJoin } from "@std/path/posix/join";
import { basename as windowsBasename } from "@std/path/windows/basename";
import { dirname as windowsDirname } from "@std/path/windows/dirname";
import { format as windowsFormat } from "@std/path/windows/format";
import { fromFileUrl as windowsFromFileUrl } from "@std/path/windows/from-file-url";
import { isAbsolute as windowsIsAbsolute } from "@std/path/windows/is-absolute";
import { join as windowsJoin } from "@std/path/windows/join";

const IS_WINDOWS = Deno.build.os === "windows";

export const basename: typeof posixBasename = IS_WINDOWS
  ? windowsBasename
  : posixBasename;
export const dirname: typeof posixDirname = IS_WINDOWS
  ? windowsDirname
  : posixDirname;
export const format: typeof posixFormat = IS_WINDOWS
  ? windowsFormat
  : posixFormat;
export const fromFileUrl: typeof posixFromFileUrl = IS_WINDOWS
  ? windowsFromFileUrl
  : posixFromFileUrl;
export const isAbsolute: typeof posixIsAbsolute = IS_WINDOWS
  ? windowsIsAbsolute
  : posixIsAbsolute;
export const join: typeof posixJoin = IS_WINDOWS ? windowsJoin : posixJoin;
