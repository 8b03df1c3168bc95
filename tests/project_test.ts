/** What holds the project together: its version, its rooms and its manual. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { dirname, join } from "@std/path";
import { AGENTS } from "../lib/agents/table.ts";
import { COMMANDS } from "../lib/commands/table.ts";
import { MAP_FLAGS, ROOT } from "../tools/deno.ts";
import { generatedFiles } from "../tools/generated_files.ts";
import { Sandbox, textOf } from "./support/sandbox.ts";
import manifest from "../deno.json" with { type: "json" };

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

/** Each source file's imports: static, lazy, re-exported, and of types. */
const IMPORTS = new Map(
  ["main.ts", "mod.ts", ...filesIn("lib"), ...filesIn("tools")]
    .filter((path) => path.endsWith(".ts"))
    .map((path) => [
      path,
      [
        ...read(path).matchAll(
          /(?:^(?:im|ex)port (type )?[^;=(]*?|import\(\s*)"(\.[^"]+\.ts)"/gm,
        ),
      ]
        .map(([text, isType, target]) => ({
          isType,
          isLazy: text.startsWith("import("),
          target: new URL(target, `file:///${path}`).pathname.slice(1),
        })),
    ]),
);

/** All that a file imports, at any remove. */
function reach(path) {
  const found = new Set();
  const visit = (path) => {
    for (const { target } of IMPORTS.get(path) ?? []) {
      if (!found.has(target)) visit((found.add(target), target));
    }
  };
  visit(path);
  return [...found];
}

const roomOf = (path) => path.match(/^lib\/(\w+)\//)?.[1];

Deno.test("each folder imports only what it may", () => {
  const rooms = {
    commands:
      "cli doctor setup hook agents alerts reports accounts monitor readers providers spending render quota config client store runtime keys",
    doctor:
      "setup hook agents accounts monitor providers render quota config store runtime keys",
    setup:
      "hook agents accounts monitor providers render quota config store runtime keys",
    hook:
      "agents accounts alerts monitor providers render quota config store runtime",
    agents: "providers config runtime keys",
    alerts: "accounts:types quota config store runtime:types",
    reports:
      "accounts monitor providers:types spending render quota client runtime:types keys",
    cli: "render quota runtime keys",
    monitor:
      "accounts readers providers quota config client store runtime keys",
    accounts: "providers quota:types config client:types runtime keys",
    spending: "readers providers:types quota client runtime:types",
    render:
      "alerts providers:types spending:types quota config:types client:types runtime:types keys",
    readers: "providers quota client",
    providers: "",
    quota: "",
    config: "providers quota runtime keys",
    client: "providers keys",
    store: "quota:types runtime",
    runtime: "providers keys",
    keys: "providers",
  };
  for (const path of filesIn("lib")) {
    if (!path.endsWith(".ts")) continue;
    const room = roomOf(path);
    assert(!room || room in rooms, `${room} is not a room`);
    const allowed = [room, undefined, ...(rooms[room] ?? "keys").split(" ")];
    for (const { isType, target } of IMPORTS.get(path)) {
      const other = roomOf(target);
      assert(
        allowed.includes(other) || isType && allowed.includes(`${other}:types`),
        `${path} imports ${target}`,
      );
    }
    if (["quota", "render", "spending"].includes(room)) {
      assert(
        !/Deno\.|Date\.now|Intl\./.test(read(path)),
        `${path} is not pure`,
      );
    }
    if (room === "quota") {
      assert(!/zenmux|anthropic/i.test(read(path)), `${path} names a provider`);
    }
    if (room !== "cli" && room !== "commands") {
      assert(!/\bGiven</.test(read(path)), `${path} sees flags`);
    }
  }
});

Deno.test("nothing imports in a circle, not even types", () => {
  assert(reach("main.ts").includes("lib/quota/pace.ts"));
  assertEquals(
    [...IMPORTS.keys()].filter((path) => reach(path).includes(path)),
    [],
  );
});

Deno.test("no folders import each other in a circle", () => {
  // Each file at the top of lib/ counts as a folder of its own.
  const placeOf = (path) => roomOf(path) ?? path;
  const edges = [...IMPORTS].flatMap(([path, imports]) =>
    imports.map(({ target }) => [placeOf(path), placeOf(target)])
  ).filter(([from, to]) => from !== to);
  const circles = [...new Set(edges.map(([from]) => from))].filter((start) => {
    const found = new Set([start]);
    for (const place of found) {
      for (const [from, to] of edges) if (from === place) found.add(to);
    }
    return edges.some(([from, to]) => to === start && found.has(from));
  });
  assert(edges.some(([from, to]) => from === "readers" && to === "client"));
  assertEquals(circles, []);
});

Deno.test("only an agent's own folder, and the table, know that agent", () => {
  for (const { name } of AGENTS) {
    const isOwn = (path) => path.startsWith(`lib/agents/${name}/`);
    const quoted = new RegExp(`(?<!examples: \\[)["'](${name})["']`);
    for (const [path, imports] of IMPORTS) {
      // The scenarios in tools/agents are tests, and some are for one agent.
      if (isOwn(path) || path.startsWith("tools/agents")) continue;
      assert(!quoted.test(read(path)), `${path} names ${name}`);
      assert(
        path === "lib/agents/table.ts" ||
          !imports.some(({ target }) => isOwn(target)),
        `${path} imports the code of ${name}`,
      );
    }
  }
});

Deno.test("the hook loads no code of setup or doctor", () => {
  const loaded = new Set(["lib/commands/hook.ts"]);
  for (const path of loaded) {
    for (const { isType, isLazy, target } of IMPORTS.get(path)) {
      if (!isType && !isLazy) loaded.add(target);
    }
  }
  assert(loaded.has("lib/agents/codex/agent.ts"));
  const isForSetup = (path) => /\/(setup|doctor)[/.]/.test(path);
  assertEquals([...loaded].filter(isForSetup), []);
});

Deno.test("only lib/path.ts imports @std/path, which would slow the start", () => {
  const paths = [...IMPORTS.keys()].filter((path) => path.startsWith("lib/"));
  const importers = paths.filter((path) => read(path).includes('"@std/path'));
  assertEquals(importers, ["lib/path.ts"]);
});

Deno.test("data from outside does not become any", () => {
  const paths = [...IMPORTS.keys()].filter((path) => path.startsWith("lib/"));
  assertEquals(paths.filter((path) => /\bObject\(/.test(read(path))), []);
});

Deno.test("the library imports nothing of the CLI, nor shipping of the tests", () => {
  assertEquals(
    [...new Set(reach("mod.ts").map(roomOf))].filter(Boolean).sort(),
    "accounts client config keys monitor providers quota readers runtime".split(
      " ",
    ),
  );
  for (const tool of ["install", "compile", "pack"]) {
    assertEquals(
      reach(`tools/${tool}.ts`).filter((path) => path.startsWith("tests/")),
      [],
    );
  }
});

Deno.test("a misspelt flag or choice in a command's code is a type error", async () => {
  await using box = new Sandbox();
  const url = (path) => new URL(`../lib/${path}`, import.meta.url);
  const file = box.write(
    "command.ts",
    `import type { FlagValues } from "${url("cli/command.ts")}";
    import type { SPENDING } from "${url("commands/flags/usage.ts")}";
    export const run = (flags: FlagValues<typeof SPENDING>) =>
      [flags.timeout * 2, flags.by[0] === "model", flags.mnth, flags.by[0] === "modle"];`,
  );
  const config = `--config=${ROOT}/deno.json`;
  // It may download types, so it keeps the user's proxy and npm settings.
  const args = ["check", config, ...MAP_FLAGS, file];
  const { stderr } = textOf(
    await new Deno.Command(Deno.execPath(), { args }).output(),
  );
  assertMatch(
    stderr,
    /'mnth' does not exist[^]*"modle"' have no overlap[^]*Found 2 errors/,
  );
});

Deno.test("the generated files are up to date", async () => {
  for (const [path, content] of Object.entries(await generatedFiles())) {
    assertEquals(
      JSON.parse(read(path)),
      content,
      `Run ./dev generate: ${path}`,
    );
  }
});

Deno.test("the workflows use the Deno that ./dev pins", () => {
  const pinned = read("dev").match(/^pinned=(.*)/m)[1];
  const used = [...filesIn(".github/workflows")].flatMap((path) =>
    read(path).split("setup-deno@").slice(1)
  )
    .map((rest) => rest.match(/^.*\s+with:\s+deno-version: (.*)/)?.[1]);
  assertEquals(new Set(used), new Set([pinned]));
});

Deno.test("the command reference names every command", () => {
  const reference = read("docs/commands.md");
  for (const { name } of COMMANDS) {
    assert(reference.includes(`\`${name}`), `${name} is missing`);
  }
});

Deno.test("the manual's links lead somewhere", () => {
  for (
    const path of ["README.md", "README.zh-CN.md", ...filesIn("docs")].filter((
      path,
    ) => path.endsWith(".md"))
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
          title.toLowerCase().replace(/[^\p{L}\w -]/gu, "").replaceAll(" ", "-")
        );
      assert(
        !anchor || headings.includes(anchor),
        `${path} links to ${file}#${anchor}`,
      );
    }
  }
});
