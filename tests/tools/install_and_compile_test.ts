/** `./dev` and what it makes, used from a clone as a new user would. */
import { createHash } from "node:crypto";
import { assert, assertEquals, assertMatch } from "@std/assert";
import {
  flagsInShim,
  installRoot,
  usualFlags,
} from "../../lib/runtime/installation.ts";
import { VERSION } from "../../lib/version.ts";
import { MAP_FLAGS, ROOT } from "../../tools/deno.ts";
import { IS_WINDOWS, isInstalled } from "../support/checks.ts";
import { succeed, withClone } from "../support/clone.ts";
import { fakeJsr } from "../support/fake_jsr.ts";
import { Sandbox, textOf } from "../support/sandbox.ts";
import { serve } from "../support/serve.ts";
import { Tmux } from "../support/tmux.ts";

const ignore = IS_WINDOWS;

Deno.test(
  "the built file runs alone, with a cache of nothing",
  { ignore },
  async () => {
    await using box = await withClone();
    await succeed(
      box,
      '"the clone/dev" build; mv "the clone/dist/zenmux-usage.js" .; rm -rf "the clone"',
    );
    const run = `DENO_DIR=empty deno run --cached-only ${
      usualFlags(box.server.host).join(" ")
    } zenmux-usage.js`;
    assertEquals(await succeed(box, run), (await box.spawn("")).stdout);
    assertMatch(
      await succeed(box, `${run} stats leaderboard`),
      /platform-wide/,
    );
  },
);

Deno.test(
  "the installed command outlives the clone, and the Deno that came with it",
  { ignore },
  async () => {
    await using box = await withClone();
    const pinned =
      Deno.readTextFileSync(`${ROOT}/dev`).match(/^pinned=(.*)/m)[1];
    const fromNpm = `the clone/.dev/deno-${pinned}/node_modules/deno`;
    const install =
      `"the clone/dev" install --allow-net=${box.server.host} --root`;
    await succeed(
      box,
      `${install} usual; mkdir -p "${fromNpm}"; cp "$(command -v deno)" "${fromNpm}"`,
    );
    await succeed(
      box,
      `PATH=/usr/bin:/bin ${install} "own deno"; rm -rf "the clone"`,
    );

    const expected = (await box.spawn("")).stdout;
    assertEquals(
      await succeed(
        box,
        "DENO_DIR=empty PATH=/usr/bin:/bin usual/bin/zenmux-usage",
      ),
      expected,
    );
    assertEquals(
      await succeed(
        box,
        'DENO_DIR=empty PATH=/usr/bin:/bin "own deno/bin/zenmux-usage"',
      ),
      expected,
    );
    assertEquals(
      Deno.readTextFileSync(`${box.home}/usual/bin/zenmux-usage`).match(
        /--allow-[^ ']+/g,
      ).sort(),
      [
        "--allow-env",
        `--allow-net=zenmux.ai,${box.server.host}`,
        "--allow-read",
      ],
    );
  },
);

Deno.test(
  "the demo shows sample accounts, and says so",
  { ignore },
  async () => {
    await using box = await withClone();
    const cases = {
      "": [0, /━ personal ━[^]*Max plan[^]*━ team ━[^]*92\.00%/],
      "--account old": [4, /━ old ━+\nError/],
      "status": [0, /payg +OK +1d[^]*Overall: 1 WARNING, 3 OK/],
      "generation": [0, /Total +\$0.014574/],
      "plan": [0, /× the price[^]*Real money/],
      "alerts": [0, /^team: 5h at 92%, runs out ≈ .*, resets .*\n$/],
      "hook": [0, /"additionalContext":".*team \(warning\): 5h at 92%/],
    };
    for (const [args, [code, output]] of Object.entries(cases)) {
      const result = await box.shell(`"the clone/dev" demo ${args}`);
      assertMatch(result.stdout, output);
      assertMatch(
        result.stderr,
        /^Demo: sample data.*\n(.*Not shown: gateway.*\n)?$/,
      );
      assertEquals(result.code, code);
    }
    const [banner] = (await box.shell('"the clone/dev" demo')).stderr.split(
      "\n",
    );
    assertMatch(
      (await box.shell(`cd "the clone"; ${banner.split("run: ")[1]}`)).stdout,
      /^old +UNKNOWN.*\nclaude +CRITICAL/,
    );
    assertEquals(box.server.requests, []);
  },
);

Deno.test(
  "./dev falls back with a notice when JSR refuses, and NO_JSR does not ask",
  { ignore },
  async () => {
    await using box = await withClone();
    await using jsr = serve(() => new Response(null, { status: 403 }));
    const script = (more) =>
      `IMPORT_MAP= JSR_URL=${jsr.url} ${more} "the clone/dev" start --version`;
    const fallback = await box.shell(script("NO_JSR="));
    assertMatch(
      fallback.stderr,
      /^dev: Cannot reach JSR, so using tools\/no-jsr/,
    );
    assertEquals(await box.shell(script("NO_JSR=1")), {
      code: 0,
      stdout: fallback.stdout,
      stderr: "",
    });
    assertEquals([fallback.stdout, jsr.requests.length], [
      `zenmux-usage ${VERSION}\n`,
      1,
    ]);
    assertMatch(
      (await box.shell(script("IMPORT_MAP=absent"))).stderr,
      /^dev: IMPORT_MAP names "absent".*\n$/,
    );
  },
);

Deno.test("a download from JSR leaves the clone clean for publishing", {
  ignore,
}, async () => {
  await using box = await withClone();
  await using jsr = serve(fakeJsr([{
    name: "@std/fmt",
    version: "1.99.0",
    exports: { "./colors": "./colors.js" },
    files: { "/colors.js": "console.log('imported');" },
  }]));
  Object.assign(box.env, { JSR_URL: jsr.url, DENO_DIR: box.path("cache") });
  const script = `cd "the clone"
    deno eval --min-dep-age=0 'import "@std/fmt/colors";'
    git status --porcelain`;
  assertEquals(await succeed(box, script), "imported\n");
});

Deno.test("compile writes a checksum, and says in one line what it lacks", {
  ignore,
}, async () => {
  await using box = await withClone();
  await using proxy = serve(() => new Response(null, { status: 403 }));
  const name = `zenmux-usage-${Deno.build.target}`;
  // With Deno itself as the runtime the step completes, though not with the
  // product.
  await succeed(box, 'DENORT_BIN=$(command -v deno) "the clone/dev" compile');
  const path = `${box.home}/the clone/dist/${name}`;
  const digest = createHash("sha256").update(Deno.readFileSync(path)).digest(
    "hex",
  );
  assertEquals(Deno.readTextFileSync(`${path}.sha256`), `${digest}  ${name}\n`);

  // The binary holds its permissions as JSON.
  const hosts = await succeed(
    box,
    `grep -aoE '"allow_net":\\[[^]]*' "${path}"`,
  );
  const inManual = Deno.readTextFileSync(`${ROOT}/docs/providers.md`)
    .match(/(?<=`(https:\/\/)?)(api\.|open)[\w.]+\.\w+(?=`)/g);
  for (
    const host of [...inManual, "zenmux.ai", "zenmux.dev", "api.anthropic.com"]
  ) {
    assert(hosts.includes(`"${host}"`), `${host} is not in ${hosts}`);
  }

  assertMatch(
    (await box.shell('"the clone/dev" compile --target vax')).stderr,
    /^dev: Unknown target "vax".*\n$/,
  );
  // Where JSR is reachable, the runtime may be in Deno's cache.
  if (MAP_FLAGS.length === 0) return;
  const blocked = await box.shell(
    `HTTPS_PROXY=${proxy.url} "the clone/dev" compile --all`,
  );
  assertMatch(blocked.stderr, /^dev: Deno cannot download its runtime.*\n$/);
  assert(blocked.code !== 0);
});

Deno.test("the package runs from a URL, with no file of its own to read", async () => {
  await using box = new Sandbox({ personal: {} });
  await using files = serve((request) =>
    new Response(Deno.readFileSync(ROOT + new URL(request.url).pathname), {
      headers: { "content-type": "application/typescript" },
    })
  );
  const grants = [
    `--allow-net=${box.server.host}`,
    `--allow-read=${box.home}`,
    "--allow-env",
    "--allow-import",
  ];
  const args = box.command("", [
    ...grants,
    ...MAP_FLAGS.length > 0 ? [] : ["--no-lock"],
    `--reload=${files.url}`,
  ]).with(
    -1,
    `${files.url}/main.ts`,
  );
  assertEquals(
    textOf(await box.program(Deno.execPath(), args).output()),
    await box.spawn(""),
  );
});

const granted = (box) =>
  flagsInShim(Deno.readTextFileSync(`${box.home}/tools/bin/zenmux-usage`))
    .sort();

/**
 * The command that an installed one advises, as a terminal of this width shows
 * it.
 */
async function advice(box, args, columns = 80) {
  await using tmux = await Tmux.open(box, [
    `tools/bin/zenmux-usage ${args}; echo ended; sleep 60`,
  ], columns);
  const screen = await tmux.shows(/^ended|Allow\?/m);
  return screen.match(/run:\s+(.*)/)[1];
}

Deno.test(
  "the advice for a missing permission, pasted from a terminal, adds it",
  { ignore: !isInstalled("tmux") },
  async () => {
    await using box = await withClone();
    const install = '"the clone/dev" install --root=~/tools';
    await succeed(
      box,
      `${install} --allow-net=a.invalid; ${install} "--allow-write=~/my files"; rm -rf "the clone"`,
    );
    await succeed(
      box,
      `PATH=/usr/bin:/bin; ${await advice(box, "</dev/null")}`,
    );
    await succeed(box, await advice(box, "status --log </dev/null", 40));
    await succeed(box, await advice(box, "status --allow-write=~/more"));
    await succeed(
      box,
      "PATH=/usr/bin:/bin tools/bin/zenmux-usage status --log",
    );
    const all = [
      "--allow-env",
      `--allow-net=zenmux.ai,a.invalid,${box.server.host}`,
      "--allow-read",
      `--allow-write=${box.home}/my files,${box.logFolder},${box.home}/more`,
    ];
    assertEquals(granted(box), all);

    for (
      const args of ["", "--help", "-A", "--allow-net=", "'--allow-net=a b'"]
    ) {
      const { code, stderr } = await box.shell(
        `tools/lib/zenmux-usage/reinstall ${args}`,
      );
      assertMatch(stderr, /^reinstall: .*changed.*\n$/);
      assertEquals([code, granted(box)], [1, all]);
    }
    assertMatch(await succeed(box, "tools/bin/zenmux-usage"), /█░/);
  },
);

Deno.test(
  "an upgrade installs the built file, and keeps the permissions and the cache",
  { ignore },
  async () => {
    await using box = await withClone();
    const folder = "tools/lib/zenmux-usage";
    const install = '"the clone/dev" install --root tools';
    // With a cache folder of its own, the storage is this test's alone.
    const line = "DENO_DIR=cache tools/bin/zenmux-usage line --max-age 1h";
    await succeed(box, `${install} --allow-net=${box.server.host}`);
    const permissions = granted(box);

    const built = `${folder}/zenmux-usage.js`;
    box.write(built, `${box.read(built)}// An earlier release\n`);
    assertMatch(await succeed(box, line), /^personal 5h 7%/);

    await succeed(box, `${install}; "the clone/dev" build`);
    assertEquals(
      await succeed(box, `LC_ALL=C ls ${folder}`),
      "reinstall\nreinstall.js\nzenmux-usage.js\n",
    );
    await succeed(
      box,
      `cmp ${folder}/zenmux-usage.js "the clone/dist/zenmux-usage.js"`,
    );
    assertEquals(granted(box), permissions);
    assertMatch(await succeed(box, line), /^personal 5h 7%/);
    assertEquals(box.server.requests.length, 1);
  },
);

Deno.test(
  "./dev has a help of its own, starts in the user's folder, and passes over an old Deno",
  { ignore },
  async () => {
    await using box = await withClone();
    assertMatch(
      await succeed(box, '"the clone/dev" --help'),
      /^Sets up Deno[^]*demo \[ARGS\][^]*NO_JSR/,
    );
    box.write("my.yaml", "accounts: [{name: mine, api_key: k}]");
    Deno.chmodSync(box.write("old/deno", "#!/bin/sh\necho deno 2.2.12"), 0o700);
    const pinned = `the clone/.dev/deno-${
      Deno.readTextFileSync(`${ROOT}/dev`).match(/^pinned=(.*)/m)[1]
    }/node_modules/deno`;
    await succeed(
      box,
      `mkdir -p "${pinned}"; ln -s "$(command -v deno)" "${pinned}"`,
    );
    assertEquals(
      await succeed(
        box,
        'PATH=$HOME/old:$PATH "the clone/dev" start completions accounts --config my.yaml',
      ),
      "mine\n",
    );
  },
);

Deno.test("an installed command knows its root, as this system writes it", () => {
  const [url, root] = IS_WINDOWS
    ? ["file:///C:/My%20Tools", "C:\\My Tools"]
    : ["file:///opt/My%20Tools", "/opt/My Tools"];
  assertEquals(installRoot(`${url}/lib/zenmux-usage/zenmux-usage.js`), root);
  assertEquals(installRoot(`${url}/main.ts`), undefined);
});

Deno.test(
  "./dev keeps the drive of a Windows path",
  { ignore },
  async () => {
    await using box = new Sandbox();
    const programs = {
      cygpath: 'echo "C:/My Clone/map.json"',
      deno: 'echo "deno 2.9.6 $MAP_FLAGS"',
    };
    for (const [name, script] of Object.entries(programs)) {
      Deno.chmodSync(box.write(`bin/${name}`, `#!/bin/sh\n${script}`), 0o700);
    }
    assertMatch(
      await succeed(box, `NO_JSR=1 PATH=$HOME/bin:$PATH "${ROOT}/dev" check`),
      /--import-map=file:\/\/\/C:\/My%20Clone\/map.json/,
    );
  },
);
