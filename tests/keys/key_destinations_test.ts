/** Which host gets which key, and what is shown of one. */
import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { loadConfig, readStatus, ZenMuxClient } from "../../mod.ts";
import { assertRefused, IS_WINDOWS, seeded } from "../support/checks.ts";
import { success } from "../support/fake_zenmux.ts";
import { Sandbox } from "../support/sandbox.ts";
import { using } from "../support/scenes.ts";
import { serve } from "../support/serve.ts";

const [MGMT, SUBS, ANT, GW] = [
  "sk-mgmt-SECRET1",
  "sk-subs-SECRET2",
  "sk-ant-api-SECRET3",
  "GW_9F3A7C21B8D4E6",
];
const GATEWAY = "https://gw.invalid";
const PI = { api: "anthropic-messages" };

/** Every host answers, so that only the product keeps a key from one. */
function world(accounts, pi) {
  const box = new Sandbox();
  if (accounts) {
    box.config(
      typeof accounts === "string" ? accounts : JSON.stringify({ accounts }),
    );
  }
  if (pi) box.write(".pi/agent/models.json", JSON.stringify({ providers: pi }));
  box.handler = () => success(using(0.1, 0.1));
  return box;
}

/** Each request as its host and the credentials that it carried. */
const sent = (requests) =>
  requests.map(({ url, headers }) =>
    [
      url.host,
      ...["authorization", "x-api-key", "x-auth"].map((name) =>
        headers.get(name)?.replace("Bearer ", "")
      ),
    ]
      .filter(Boolean).join(" ")
  );

Deno.test("a key that would go astray is not sent, and fails its account alone", async () => {
  const probe = { provider: "anthropic" };
  const cases = [
    [{ api_key: ANT }, /Anthropic's, not ZenMux's.*provider: anthropic/],
    [{ api_key: ANT, provder: "anthropic" }, /"provder".*provider: /],
    [{ api_key: GW, type: "anthropic" }, /"type".*provider: /],
    [{ api_key: MGMT, provdier: "anthropic", base_url: GATEWAY }, /"provdier"/],
    [
      { api_key: "sk-proj-SECRET" },
      /OpenAI's, not ZenMux's.*Make a management key/,
    ],
    [
      { api_key: MGMT, base_url: "https://api.anthropic.com." },
      /ZenMux's, not Anthropic's/,
    ],
    [{ ...probe, api_key: MGMT, base_url: GATEWAY }, /never used for a probe/],
    [
      { ...probe, base_url: GATEWAY, headers: { "x-up": `Bearer ${MGMT}` } },
      /never used for a probe/,
    ],
    ...[{ "x-up": ANT }, { "x-jwt": "a.b.c" }, { authorization: "k" }].map((
      headers,
    ) => [
      { ...probe, base_url: "http://gw.invalid", headers },
      /plain http. Use https, or remove the headers/,
    ]),
    [{ ...probe, api_key: GW, url: GATEWAY }, /"url".*base_url: /],
    [{ ...probe, baseulr: GATEWAY }, /"baseulr".*base_url: /],
    [
      { ...probe, api_key: ANT, url: GATEWAY, headers: { "x-auth": GW } },
      /"url"/,
    ],
    [{ ...probe, api_key: GW }, /not Anthropic's.*base_url/],
    ...["https://notanthropic.com", "https://api.anthropic.com.gw.invalid"]
      .map((
        base_url,
      ) => [{ api_key: ANT, base_url }, /Anthropic's, not ZenMux's/]),
    ...["https://notzenmux.ai", "https://zenmux.ai.gw.invalid"]
      .map((
        base_url,
      ) => [{ ...probe, api_key: SUBS, base_url, "<<": "x" }, /<</]),
    [{ ...probe, api_key: SUBS }, /ZenMux's, not Anthropic's/],
    [
      { ...probe, api_key: ANT, base_url: "https://zenmux.ai/api/anthropic" },
      /Anthropic's, not ZenMux's/,
    ],
    [{ api_key: `claude_key=${ANT}` }, /Anthropic's, not ZenMux's/],
    [{ api_key: `${MGMT},sk-proj-SECRET` }, /OpenAI's, not ZenMux's/],
    [{ api_key: `${MGMT}${ANT}-0123456789` }, /Anthropic's, not ZenMux's/],
    [
      { ...probe, base_url: GATEWAY, headers: { "x-up": `a=1; b=${MGMT}` } },
      /never used for a probe/,
    ],
    ...["~/.secrets/zenmux", "/run/secrets/a", "C:\\keys\\a", "zenmux.key"]
      .map((api_key) => [{ api_key }, /a path, not a key.*api_key_file/]),
    [{ api_key: "https://zenmux.ai" }, /a URL, not a key/],
    [{ api_key: "ENC[AES256_GCM,data:SECRET]" }, /encrypted, not a key/],
    [{ api_key: GW, "<<": "gateway" }, /<<: \*name/],
    [{ api_key: "${MY_KEY}" }, /MY_KEY is not set/],
    [{ api_key: `\${${GW}}` }, /a variable is not set/],
    [
      { ...probe, base_url: GATEWAY, headers: { "x-auth": "Bearer $MY_KEY" } },
      /MY_KEY is not set/,
    ],
    [{ api_key_file: "absent" }, /cannot find .*zenmux-usage.absent/],
    [{ api_key_file: "." }, /cannot read/],
    [{ api_key_file: GW }, /cannot find its api_key_file/],
    [{ api_key: "sk-mgmt-replace-me" }, /placeholder.*key in .*config\.yaml/],
    ...[
      "!pass show zenmux",
      "$(cat key)",
      "`cat key`",
      "%KEY%",
      "{env:KEY}",
      { env: "KEY" },
      "${{ secrets.KEY }}",
      "${KEY:-x}",
      "$env:KEY",
      "op://vault/key",
      "os.environ/KEY",
      "ZENMUX_API_KEY",
    ]
      .map((api_key) => [{ api_key }, /another tool's syntax.*\$\{VAR\}/]),
  ];
  for (const [fields, message] of cases) {
    await using box = world([{ name: "a", ...fields }, {
      name: "b",
      api_key: "sk-new-b",
    }]);
    const all = await box.run("status --json");
    const [a, b] = JSON.parse(all.stdout).accounts;
    assertMatch(a.error?.message ?? JSON.stringify(fields), message);
    assertEquals([a.error.kind, b.severity], ["auth", "ok"]);
    const alone = await Promise.all(
      ["status", "check", "line", "accounts", "balance"].map((name) =>
        box.run(`${name} --account a`)
      ),
    );
    assertEquals(alone.map(({ code }) => code), [
      4,
      4,
      0,
      0,
      fields.provider ? 2 : 4,
    ]);
    assertMatch(alone[2].stdout, /^a: key not sent: /);
    assertMatch(alone[3].stdout, message);
    assertEquals(sent(box.requests), ["zenmux.ai sk-new-b"]);
    assert(!/SECRET|9F3A/.test(JSON.stringify([all, alone, box.storage])));
  }
});

Deno.test("a key that belongs where it goes is sent", async () => {
  const cases = [
    [{ api_key: GW }, `zenmux.ai ${GW}`],
    [
      { api_key: MGMT, url: GATEWAY },
      `zenmux.ai ${MGMT}`,
      /"url". Did you mean base_url/,
    ],
    [{
      provider: "anthropic",
      api_key: SUBS,
      base_url: "https://zenmux.ai/api/anthropic",
    }, `zenmux.ai ${SUBS}`],
    [
      { provider: "anthropic", api_key: GW, base_url: GATEWAY, url: "x" },
      `gw.invalid ${GW}`,
      /"url"/,
    ],
    [{ api_key: "${MY_KEY}" }, `zenmux.ai ${MGMT}`],
    [{ api_key: "$MY_KEY" }, `zenmux.ai ${MGMT}`],
    [{ api_key: "task-or-job" }, "zenmux.ai task-or-job"],
    [{ api_key: "/Qx7/a+b==" }, "zenmux.ai /Qx7/a+b=="],
    [{ api_key: "pa$word" }, "zenmux.ai pa$word"],
    [{
      provider: "anthropic",
      base_url: GATEWAY,
      headers: { "x-auth": "$$a-$TEAM-${TEAM}" },
    }, "gw.invalid placeholder $a-red-red"],
  ];
  for (const [fields, request, warning = /^$/] of cases) {
    await using box = world([{ name: "a", ...fields }]);
    Object.assign(box.env, { MY_KEY: `${MGMT}\n`, TEAM: "red" });
    assertMatch((await box.run("status")).stderr, warning);
    assertEquals(sent(box.requests), [request]);
  }
});

Deno.test("--api-key, the variable and --base-url obey the same rule, over real sockets", async () => {
  await using box = new Sandbox();
  assertEquals((await box.spawn(`--api-key ${ANT}`)).code, 4);
  box.env.ZENMUX_MANAGEMENT_API_KEY = ANT;
  assertMatch(
    (await box.spawn("line")).stdout,
    /^env: key not sent: it is Anthropic's/,
  );
  assertEquals(
    (await box.run(`--api-key ${GW} --base-url https://api.anthropic.com`))
      .code,
    4,
  );
  assertEquals([box.server.requests, box.requests], [[], []]);
});

Deno.test("a base_url that lost its indentation keeps the key back", async () => {
  await using box = world(
    `accounts:\n- name: a\n  api_key: ${GW}\nbase_url: ${GATEWAY}`,
  );
  assertMatch(
    (await box.run("status")).stdout,
    /"base_url" is misspelled or in the wrong place.*under the account/,
  );
  assertEquals(box.requests, []);
});

Deno.test("merges are applied, and a field of the account's own wins", async () => {
  await using zenmux = serve(() => success(using(0, 0)));
  await using box = world();
  box.write(".config/zenmux-usage/key", "from-a-file");
  box.config(`shared: &shared { x-auth: common }
gateway: &gateway { provider: anthropic, base_url: "${box.server.url}", api_key: ${GW} }
accounts:
  - { <<: *gateway, name: a, headers: { <<: *shared } }
  - &b { <<: *gateway, name: b, apiKey: own }
  - { <<: [*b, *gateway], name: c }
  - { <<: *gateway, name: d, api_key_file: key }
  - { <<: *gateway, name: e, base_url: "http://far.invalid" }`);
  box.env.ZENMUX_USAGE_BASE_URL = zenmux.url;
  const { host } = box.server;
  const { stdout } = await box.spawn("status", [
    `--allow-net=${host},${zenmux.host}`,
    "-RE",
  ]);
  assertEquals(
    sent(box.server.requests),
    [`${GW} common`, "own", "own", "from-a-file"].map((key) =>
      `${host} ${key}`
    ),
  );
  assertMatch(stdout, /^e .*Key not sent.*plain http/m);
  assertEquals(zenmux.requests, []);
});

Deno.test("pi's entries go where pi would send them, or nowhere", async () => {
  const cases = [
    [
      { x: { apiKey: "k", models: [{ id: "m", ...PI }] } },
      [],
      /"x": its host is not known/,
    ],
    [{ mistral: { apiKey: "k" } }, [], /"mistral": it names no api/],
    [{ minimax: { apiKey: "k" } }, ["api.minimax.io k"]],
    [
      {
        x: {
          ...PI,
          apiKey: "k",
          baseUrl: "https://provider.invalid",
          headers: { "x-auth": "old" },
          models: [{ id: "m", baseUrl: GATEWAY, headers: { "X-Auth": "new" } }],
        },
      },
      ["gw.invalid k new"],
    ],
    [{
      x: {
        apiKey: "k",
        models: [{ id: "haiku", ...PI }, { id: "m", ...PI, baseUrl: GATEWAY }],
      },
    }, ["gw.invalid k"]],
    [{ x: { ...PI, apiKey: GW, baseUrl: GATEWAY } }, [`gw.invalid ${GW}`]],
    [
      { x: { ...PI, apiKey: `a$${GW}`, baseUrl: GATEWAY } },
      [],
      /needs a variable/,
    ],
    [
      { x: { ...PI, apiKey: MGMT, baseUrl: GATEWAY } },
      [],
      /never used for a probe/,
    ],
    [{ anthropic: { apiKey: ANT } }, [`api.anthropic.com ${ANT}`]],
    [{ anthropic: { apiKey: GW, baseUrl: GATEWAY } }, [`gw.invalid ${GW}`]],
    [{ anthropic: { apiKey: GW, baseURL: GATEWAY } }, [], /not Anthropic's/],
  ];
  for (const [providers, requests, message = /Overall/] of cases) {
    await using box = world(null, providers);
    const { stdout, stderr } = await box.run("status --pi");
    assertEquals(sent(box.requests), requests);
    assertMatch(stdout + stderr, message);
    assert(!/SECRET|9F3A/.test(stdout + stderr));
  }
});

Deno.test("the library keeps the same keys back", async () => {
  await using box = world([{ name: "a", api_key: GW, url: GATEWAY }, {
    name: "b",
    api_key: ANT,
  }]);
  const fetch = (url) => (box.requests.push(url), Promise.resolve(success({})));
  const config = await loadConfig({ env: (name) => box.env[name] });
  const kinds = await Promise.all(
    config.accounts.map(({ apiKey }) =>
      new ZenMuxClient(apiKey, { fetch }).balance().catch(({ kind }) => kind)
    ),
  );
  const { accounts } = await readStatus(config, { fetch });
  assertEquals(
    [...kinds, ...accounts.map(({ error }) => error.kind)],
    Array(4).fill("auth"),
  );
  assertEquals(box.requests, []);
});

Deno.test("a key file is read as people save it, beside the config or under ~", async () => {
  const utf16 = Uint8Array.from([
    0xff,
    0xfe,
    ...[...`${MGMT}\r\n`].flatMap((char) => [char.charCodeAt(0), 0]),
  ]);
  for (
    const content of [
      MGMT,
      `\ufeff${MGMT}\r\n\r\n`,
      utf16,
      `# Work\nexport KEY="${MGMT}"\n`,
      `zenmux_key=${MGMT}`,
      `Zenmux.Api-Key = '${MGMT}' # Work`,
      `EXPORT myZenmuxManagementKey=${MGMT}\t# Work`,
      `${MGMT} # Work`,
      "\n".repeat(100_000) + MGMT,
    ]
  ) {
    await using box = world();
    box.write("dotfiles/keys/a", content);
    box.write("b", content);
    box.write(
      "dotfiles/c.yaml",
      "accounts: [{name: a, api_key_file: keys/a}, {name: b, api_key_file: ~/b}]",
    );
    assertEquals((await box.run("--config ~/dotfiles/c.yaml")).code, 0);
    assertEquals(sent(box.requests), Array(2).fill(`zenmux.ai ${MGMT}`));
  }
});

Deno.test("a key file that holds no key is named", async () => {
  await using box = world([{ name: "a", api_key_file: "~/my.key" }]);
  const cases = [
    [`{"key":"${MGMT}"}`, /my\.key holds JSON/],
    [`[\n  {\n    "key": "${MGMT}"\n  }\n]`, /my\.key holds JSON/],
    ["KEY=sk-mgmt-replace-me", /placeholder. Put your own key in .*my\.key/],
    ["op://vault/key", /not a key. Put the key itself in .*my\.key/],
  ];
  for (const [content, message] of cases) {
    box.write("my.key", content);
    const { code, stdout } = await box.run("status");
    assertMatch(stdout, message);
    assertEquals([code, stdout.includes("SECRET")], [4, false]);
  }
  assertEquals(box.requests, []);
});

Deno.test("a key file's path may name a variable, and its key may end with =", async () => {
  await using box = world([
    { name: "a", api_key_file: "${CREDENTIALS_DIRECTORY}/key" },
    { name: "b", api_key_file: "$CREDENTIALS_DIRECTORY/$padded" },
    { name: "c", api_key_file: "${UNSET}/key" },
    { name: "d", api_key_file: "~/empty" },
    { name: "e", api_key_file: "~/two" },
  ]);
  box.env.CREDENTIALS_DIRECTORY = `${box.home}/run`;
  box.write("run/key", MGMT);
  box.write("run/$padded", "c2VjcmV0LWtleS0xMjM0NTY=");
  box.write("empty", "zenmux_key= # Not made yet");
  box.write("two", `A=${MGMT}\nB=${ANT}`);
  assertMatch(
    (await box.run("status")).stdout,
    /^c .*UNSET is not set.*\nd .*is empty.*\ne .*more than one line/m,
  );
  assertEquals(sent(box.requests), [
    `zenmux.ai ${MGMT}`,
    "zenmux.ai c2VjcmV0LWtleS0xMjM0NTY=",
  ]);
});

Deno.test("chmod is advised only for a file that holds a key", {
  ignore: IS_WINDOWS,
}, async () => {
  await using box = world();
  box.env.KEY = MGMT;
  Deno.chmodSync(box.write("key", MGMT), 0o644);
  const cases = {
    "api_key: $KEY}]": /^$/,
    "api_key: $KEY}] # was sk-mgmt-earlier": /chmod 600 .*config.yaml\n$/,
    "api_key: unprefixed}]": /chmod 600 .*config.yaml\n$/,
    "api_key_file: ~/key}]": /^.*chmod 600 .*key\n$/,
  };
  for (const [rest, warning] of Object.entries(cases)) {
    Deno.chmodSync(box.config(`accounts: [{name: a, ${rest}`), 0o644);
    assertMatch((await box.run("")).stderr, warning);
  }
});

Deno.test("a key of any prefix is not echoed, wherever it is typed", async () => {
  await using box = new Sandbox({ a: {} });
  const places = [
    "%",
    "-k%",
    "--%",
    "--api-key%",
    "--apikey %",
    "rate %",
    "stats %",
    "help %",
    "completions %",
    "--account %",
    "line --account %",
    "--config %",
    "status --pi-models %",
    "--timeout %",
    "--base-url %",
    "cost --by %",
    "cost --day %",
    "cost --hour %T1",
    "cost --month %",
    "cost --key-id %",
    "cost --model %",
    "stats model %",
    "check --max %",
    "history --since %",
    "stats trending --limit %",
  ];
  for (
    const key of [
      MGMT,
      GW,
      "3f2b8c1e-7d4a-4e9b-a1c6-5d8e2f7b9a04",
      "xQmZpLrTwKsNbYcJ",
      "AIzaSyD4x9Qm2LpT7wKs1NbYcJ8eRf3",
    ]
  ) {
    for (const place of places) {
      const { stdout, stderr } = await box.run(place.replace("%", key));
      assert(
        !(stdout + stderr).toLowerCase().includes(key.slice(-7).toLowerCase()),
        `${place}: ${stdout}${stderr}`,
      );
    }
  }
});

Deno.test("a header's value is redacted, unless it is too short to be a secret", async () => {
  const headers = {
    "x-team": "red",
    "x-jwt": "opensesame",
    "x-other": GW,
  };
  await using box = world([{
    name: "a",
    provider: "anthropic",
    base_url: GATEWAY,
    headers,
  }]);
  box.handler = () =>
    Response.json({ message: `Team red may not opensesame ${GW}` }, {
      status: 400,
    });
  assertStringIncludes(
    (await box.run("status")).stdout,
    "Team red may not [redacted] [redacted]",
  );
});

Deno.test("a misshapen file is named for what it is, with the right shape", async () => {
  const cases = {
    "accounts:\n  work:\n    api_key: SECRET": "the accounts as a map of names",
    "accounts:\n  name: work\n  api_key: SECRET":
      "one account without its dash",
    "api_key: SECRET": "an account's fields at the top level",
    "# Nothing yet\n": "an empty file",
    "- name: work": "a list without its heading",
  };
  for (const [file, found] of Object.entries(cases)) {
    await using box = world(file);
    assertRefused(
      await box.run(""),
      7,
      new RegExp(`Found ${found}. Expected "accounts:".*"- name: work"`),
    );
  }
});

Deno.test("any URL from ZenMux's guides is a base_url", async () => {
  for (const origin of ["https://zenmux.dev", "https://mirror.invalid"]) {
    for (
      const path of [
        "/api/anthropic",
        "/api/anthropic/v1/messages",
        "/api/v1/",
        "/api/v1/chat/completions",
        "/api/vertex-ai",
      ]
    ) {
      await using box = world([{
        name: "a",
        api_key: MGMT,
        base_url: origin + path,
      }]);
      await box.run("rate");
      assertEquals(
        box.requests[0].url.href,
        `${origin}/api/v1/management/flow_rate`,
      );
    }
  }
});

Deno.test("accounts shows what is set up, with no request and no key", async () => {
  await using box = world([
    { name: "a", api_key: "$WORK" },
    { name: "b", provider: "anthropic", api_key: ANT },
    { name: "c", api_key: SUBS },
  ]);
  Object.assign(box.env, { WORK: MGMT, ZENMUX_MANAGEMENT_KEY: "unused" });
  const file = {
    kind: "file",
    name: box.path(".config/zenmux-usage/config.yaml"),
  };
  const { sources, overridden_variables, accounts: [a, b, c] } = JSON.parse(
    (await box.spawn("accounts --json")).stdout,
  );
  assertEquals([sources, overridden_variables], [[file], [
    "ZENMUX_MANAGEMENT_KEY",
  ]]);
  assertEquals(a, {
    name: "a",
    provider: "zenmux",
    origin: box.server.url,
    key: {
      from: { kind: "variable", name: "WORK" },
      kind: "zenmux_management",
    },
    may_reach_host: true,
    problems: [],
  });
  assertEquals([b.key, b.may_reach_host], [{
    from: file,
    kind: "anthropic_key",
  }, false]);
  assertMatch(c.problems[0].fix, /Make a management key/);
  const { code, stdout } = await box.spawn("accounts");
  assertMatch(
    stdout,
    /overrides ZENMUX_MANAGEMENT_KEY[^]*Server +http[^]*from the variable WORK[^]*--allow-net=api.anthropic.com/,
  );
  assertEquals([code, box.server.requests, /SECRET/.test(stdout)], [
    0,
    [],
    false,
  ]);
});

Deno.test("property: whatever the slips, no key reaches another's host, or any output", async () => {
  const random = seeded(10);
  const typo = (name) => {
    const at = random.int(name.length - 1);
    return random.pick([
      name.slice(0, at) + name.slice(at + 1),
      name.slice(0, at) + name[at + 1] + name[at] + name.slice(at + 2),
    ]);
  };
  let delivered = 0;
  for (let round = 0; round < 300; round++) {
    await using box = world();
    const homes = new Map();
    const keyFor = (prefix, host) => {
      const key = `${prefix}Q7X${
        random.text("ABCDEF0123456789", 12)
      }Z9Y${homes.size}W4V`;
      return homes.set(key, host), key;
    };
    const accounts = Array.from({ length: 3 }, (_, index) => {
      const host = `gw${index}.invalid`;
      const base_url = `https://${host}`;
      const [api_key, fields] = random.pick([
        () => [
          keyFor("sk-mgmt-", "zenmux.ai"),
          random.pick([{}, { provider: "anthropic" }, {
            provider: "anthropic",
            base_url,
          }]),
        ],
        () => [
          keyFor("sk-ant-api-", "api.anthropic.com"),
          random.pick([{}, { provider: "anthropic" }]),
        ],
        () => [keyFor(random.pick(["", "GW_", "sk-"]), host), {
          provider: "anthropic",
          base_url,
        }],
      ])();
      const slipped = Object.fromEntries(
        Object.entries(fields).map(([name, value]) => [
          random.pick([
            name,
            name,
            typo(name),
            name === "provider"
              ? "type"
              : random.pick(["url", "endpoint", "api_base"]),
          ]),
          value,
        ]),
      );
      // A value that is not one key has no host, so sending it anywhere fails
      // the test.
      const value = random.int(5) > 0 ? api_key : random.pick([
        () => `a:${keyFor("sk-mgmt-")};b:${keyFor("sk-ant-api-")}`,
        () => keyFor("/run/secrets/"),
        () => keyFor("encrypted:"),
      ])();
      const line = random.pick([
        value,
        `claude_key=${value}`,
        `export Key="${value}" # Mine`,
        `KEY = '${value}'`,
        "key=",
      ]);
      box.env[`KEY${index}`] = value;
      const key = random.pick([
        { api_key: value },
        { api_key: `$KEY${index}` },
        {
          api_key_file: box.write(`${index}`, line),
        },
      ]);
      return {
        name: `a${index}`,
        ...key,
        ...random.pick([slipped, { "<<": slipped }]),
      };
    });
    box.config(JSON.stringify({ accounts }));
    const url = {
      [random.pick(["baseUrl", "baseUrl", "baseURL", "url"])]:
        "https://pi.invalid",
    };
    const entry = random.pick([
      { ...PI, ...url },
      { models: [{ id: "m", ...PI, ...url }] },
      {
        ...PI,
        baseUrl: "https://other.invalid",
        models: [{ id: "m", baseUrl: "https://pi.invalid" }],
      },
    ]);
    const apiKey = keyFor(random.pick(["", "GW_"]), "pi.invalid");
    box.write(
      ".pi/agent/models.json",
      JSON.stringify({
        providers: { [random.pick(["x", "anthropic"])]: { ...entry, apiKey } },
      }),
    );
    box.handler = ({ headers }) =>
      Response.json({ message: [...headers].join() }, { status: 403 });

    const output = [];
    for (const args of ["status --pi --json", "accounts --pi", "", "line"]) {
      output.push(await box.run(args));
    }
    assert(
      !JSON.stringify([output, box.storage]).includes("Q7X"),
      JSON.stringify(output),
    );
    for (const request of sent(box.requests)) {
      const [host, key] = request.split(" ");
      assertEquals(host, homes.get(key), JSON.stringify(accounts));
      delivered++;
    }
  }
  assert(delivered > 400, `Only ${delivered} keys were sent at all`);
});
