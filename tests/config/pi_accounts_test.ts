import { assert, assertEquals, assertMatch } from "@std/assert";
import { ROOT } from "../../tools/deno.ts";
import { assertRefused } from "../support/checks.ts";
import { Sandbox } from "../support/sandbox.ts";

const MODELS = Deno.readTextFileSync(`${ROOT}/testdata/pi_models.json`);

function withPi(text, accounts = undefined) {
  const box = new Sandbox(accounts);
  box.write(".pi/agent/models.json", text);
  Object.assign(box.env, { PROXY_KEY: "from-env", TEAM: "red" });
  return box;
}

Deno.test("--pi probes the compatible providers, and names the rest with why", async () => {
  const commented = "\ufeff// Mine\n" +
    MODELS.replace('"gateway"', '"gateway", /* "a" */ // b');
  for (const text of [MODELS, commented]) {
    await using box = withPi(text);
    const models = [];
    box.handler = async (
      request,
    ) => (models.push((await request.json()).model), Response.json({}));
    const { code, stderr } = await box.run("status --pi");
    assertEquals(
      box.requests.map((
        { url, headers },
      ) => [
        url.href,
        ...["x-api-key", "authorization", "x-team"].map((name) =>
          headers.get(name)
        ),
      ]),
      [
        [
          "https://proxy.invalid/v1/messages",
          "from-env",
          "Bearer from-env",
          "red-$1!",
        ],
        ["https://older.invalid/v1/messages", "from-env", null, null],
        ["http://inside.invalid/v1/messages", "placeholder", null, null],
      ],
    );
    assertEquals(models.slice(0, 2), [
      "small-haiku",
      "claude-haiku-4-5-20251001",
    ]);
    assertEquals(stderr.replaceAll("zenmux-usage: warning: ", "").split("\n"), [
      `Probing pi's "inside" without its key or headers: it is plain http`,
      `Skipping pi's "vault": apiKey is a !command, which is never run. Use a $VARIABLE`,
      `Skipping pi's "unset": apiKey needs the variable NO_SUCH_KEY. Set it`,
      `Skipping pi's "local": its api is not "anthropic-messages"`,
      "",
    ]);
    assertEquals(code, 0);
  }
});

Deno.test("pi's providers follow our accounts, and only when asked for", async () => {
  await using box = withPi(MODELS, { proxy: {} });
  const names = async (args) =>
    JSON.parse((await box.run(args)).stdout).accounts.map(({ name }) => name);
  assertEquals(await names("status --json"), ["proxy"]);
  assertEquals(await names("status --json --pi"), [
    "proxy",
    "pi/proxy",
    "older",
    "inside",
  ]);
  assertEquals(await names("status --json --pi --account older"), ["older"]);
});

Deno.test("the real command finds the file by PI_CODING_AGENT_DIR", async () => {
  await using box = new Sandbox();
  box.write(
    "pi/models.json",
    JSON.stringify({
      providers: {
        own: { api: "anthropic-messages", baseUrl: box.server.url },
      },
    }),
  );
  box.env.PI_CODING_AGENT_DIR = `${box.home}/pi`;
  box.handler = () => new Response(null, { status: 402 });
  assertMatch(
    (await box.spawn("status --pi")).stdout,
    /^own +CRITICAL +out of credit\n/,
  );
});

Deno.test("a pi file that is absent, broken or of no use is one line", async () => {
  const cases = [
    [
      '{"providers": {\n"a": {"apiKey": "SECRET" "b"}}}',
      7,
      /^(?!.*SECRET).*a syntax error at line 2/,
    ],
    ['{"providers": SECRET}', 7, /^(?!.*SECRET).*a syntax error at line 1/],
    ["[]", 7, /Expected \{"providers"/],
    ['{"providers": {"a": null}}', 3, /No account to read.*Skipping pi's "a"/],
  ];
  for (const [text, code, message] of cases) {
    await using box = withPi(text);
    assertRefused(await box.run("status --pi"), code, message);
    assertRefused(
      await box.run("status --pi-models absent"),
      3,
      /Cannot find pi's absent/,
    );
  }
});

Deno.test("check and alerts take --pi too", async () => {
  await using box = withPi(MODELS);
  box.handler = () => new Response(null, { status: 402 });
  assertEquals((await box.run("check --pi")).code, 8);
  assertMatch((await box.run("alerts --pi")).stdout, /^proxy: out of credit\n/);
});

const login = (key) => ({ type: "api_key", key });

Deno.test("the four vendors' keys come from both files, and nothing else does", async () => {
  const anthropic = (baseUrl) => ({ api: "anthropic-messages", baseUrl });
  await using box = withPi(JSON.stringify({
    providers: {
      deepseek: { apiKey: "older" },
      "minimax-cn": { apiKey: "$PROXY_KEY" },
      mine: { ...anthropic("https://api.z.ai/api/anthropic"), apiKey: "own" },
      keyless: anthropic("https://open.bigmodel.cn/api/anthropic"),
      moon: { ...anthropic("https://api.kimi.com/coding"), apiKey: "SECRET" },
    },
  }));
  box.write(
    ".pi/agent/auth.json",
    JSON.stringify({
      deepseek: login("newer"),
      "zai-coding-cn": { ...login("$OWN"), env: { OWN: "china" } },
      minimax: login("!pass SECRET"),
      openrouter: { type: "oauth", access: "SECRET" },
      "kimi-coding": login("SECRET"),
      anthropic: login("sk-ant-SECRET"),
    }),
  );
  const methods = new Set();
  box.handler = ({ method }) => (methods.add(method), Response.json({}));
  const { stderr } = await box.run("status --pi");
  assertEquals(
    box.requests.map(({ url, headers }) =>
      `${url.host} ${headers.get("authorization")}`
    ),
    [
      "api.deepseek.com Bearer newer",
      "api.minimaxi.com Bearer from-env",
      "api.z.ai own",
      "open.bigmodel.cn china",
    ],
  );
  assertEquals([...methods], ["GET"]);
  assertMatch(
    stderr,
    /"keyless".*never probed.*GLM's terms.*\n.*"moon": Kimi Code's terms.*\n.*"minimax".*!command.*\n.*"openrouter".*OAuth token.*\n.*"kimi-coding"/,
  );
  assert(!stderr.includes("SECRET"));
});

Deno.test("a gateway's key in auth.json wins over the one in models.json", async () => {
  const gateway = (host) => ({
    api: "anthropic-messages",
    baseUrl: `https://${host}.invalid`,
    apiKey: "$UNUSED_PLACEHOLDER",
    authHeader: true,
  });
  await using box = withPi(JSON.stringify({
    providers: {
      a: gateway("a"),
      b: { ...gateway("b"), apiKey: "own" },
      c: gateway("c"),
      anthropic: { headers: {} },
    },
  }));
  const path = box.write(
    ".pi/agent/auth.json",
    JSON.stringify({
      a: login("from-login"),
      b: { type: "oauth", access: "SECRET" },
      c: login("!pass SECRET"),
      anthropic: login("sk-ant-SECRET"),
    }),
  );
  box.handler = () => Response.json({});
  const { stderr } = await box.run("status --pi");
  assertEquals(
    box.requests.map(({ url, headers }) =>
      [url.host, headers.get("x-api-key"), headers.get("authorization")].join()
    ),
    ["a.invalid,from-login,Bearer from-login", "b.invalid,own,Bearer own"],
  );
  assertMatch(stderr, /"c": its key in auth.json is a !command/);
  const { accounts } = JSON.parse(
    (await box.run("accounts --pi --json")).stdout,
  );
  assertEquals(accounts[0].key.from.name, path);
});

Deno.test("check --pi keeps passing beside a host that is not permitted, or a broken auth.json", async () => {
  const cases = [
    [JSON.stringify({ zai: login("k") }), /"zai".*--allow-net=api.z.ai/],
    ['{"zai": SECRET}', /^(?!.*SECRET).*Skipping pi's auth.json/],
  ];
  for (const [text, note] of cases) {
    await using box = new Sandbox({ a: {} });
    box.write(".pi/agent/auth.json", text);
    const { code, stderr } = await box.spawn("check --pi");
    assertEquals(code, 0);
    assertMatch(stderr, note);
  }
});
