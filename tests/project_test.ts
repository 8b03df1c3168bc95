/** What holds the project together: its version, its rooms and its manual. */
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { dirname, join } from "@std/path";
import manifest from "../deno.json" with { type: "json" };
import { COMMANDS, flagsOf } from "../lib/commands/table.ts";
import { ROOT } from "./support/deno.ts";
import { Sandbox } from "./support/sandbox.ts";

function* filesIn(folder) {
  for (const { name, isDirectory } of Deno.readDirSync(join(ROOT, folder))) {
    yield* isDirectory ? filesIn(`${folder}/${name}`) : [`${folder}/${name}`];
  }
}

const read = (path) => Deno.readTextFileSync(join(ROOT, path));

Deno.test("--version is the package's", async () => {
  await using box = new Sandbox();
  assertEquals(
    (await box.spawn("--version", [])).stdout,
    `zenmux-usage ${manifest.version}\n`,
  );
});

Deno.test("each room imports only what it may", () => {
  const typesFrom = {
    config: [],
    client: [],
    quota: ["client"],
    render: ["quota", "client"],
    store: ["quota"],
  };
  for (const [room, allowed] of Object.entries(typesFrom)) {
    for (const path of filesIn(`lib/${room}`)) {
      for (
        const [, isType, target] of read(path).matchAll(
          /^import (type )?[^;]*?"(\.[^"]+)";/gm,
        )
      ) {
        const other =
          new URL(target, `file:///${path}`).pathname.match(/^\/lib\/(\w+)\//)
            ?.[1] ?? room;
        assert(
          other === room || isType && allowed.includes(other),
          `${path} imports ${target}`,
        );
      }
      if (room === "quota" || room === "render") {
        assert(
          !/Deno\.|Date\.now|Intl\./.test(read(path)),
          `${path} is not pure`,
        );
      }
    }
  }
});

Deno.test("the command reference names every command and flag", () => {
  const reference = read("docs/commands.md");
  for (const command of COMMANDS) {
    for (
      const name of [
        command.name,
        ...Object.keys(flagsOf(command)).map((flag) => `--${flag}`),
      ]
    ) {
      assertStringIncludes(reference, `\`${name}`);
    }
  }
});

Deno.test("the manual's links lead somewhere", () => {
  for (
    const path of ["README.md", ...filesIn("docs")].filter((path) =>
      path.endsWith(".md")
    )
  ) {
    for (
      const [, file, anchor] of read(path).matchAll(
        /\]\((?!http)([^)#]*)#?([^)]*)\)/g,
      )
    ) {
      const headings = [
        ...read(file ? join(dirname(path), file) : path).matchAll(/^#+ (.*)/gm),
      ]
        .map(([, title]) =>
          title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
        );
      assert(
        !anchor || headings.includes(anchor),
        `${path} links to ${file}#${anchor}`,
      );
    }
  }
});
