import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { usualFlags } from "../../lib/runtime/installation.ts";
import { VERSION } from "../../lib/version.ts";
import { assertRefused } from "../support/checks.ts";
import { unified } from "../support/fake_anthropic.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { subscription } from "../support/samples.ts";
import { keyOf, NOW, Sandbox } from "../support/sandbox.ts";
import { probing, quota, using } from "../support/scenes.ts";
import { serve } from "../support/serve.ts";

const refusing = (status, headers = {}) =>
  quota(() => failure(status, "No", headers));
const offline = quota(() =>
  Promise.reject(new TypeError("Connection refused"))
);
const many = (count, account) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`a${index}`, account(index)]),
  );

Deno.test("one GET per account, in order, on one connection, whatever fails", async () => {
  await using box = new Sandbox({ a: {}, b: refusing(500), c: {} });
  const { code, stdout } = await box.spawn("");
  const { requests } = box.server;
  assertEquals(
    requests.map((
      { method, url, headers },
    ) => [
      method,
      url.pathname,
      headers.get("authorization"),
      headers.get("user-agent"),
    ]),
    ["a", "b", "c"].map((
      name,
    ) => [
      "GET",
      "/api/v1/management/subscription/detail",
      `Bearer ${keyOf(name)}`,
      `zenmux-usage/${VERSION}`,
    ]),
  );
  assertEquals(new Set(requests.map(({ port }) => port)).size, 1);
  assertStringIncludes(
    stdout,
    "\n\n━━━ b ━━━\nError: No (HTTP 500). Try again later\n\n━━━ c ━━━\nZenMux",
  );
  assertEquals(code, 1);
});

Deno.test("a block is printed as its reply arrives, and a closed pipe ends the run quietly", async () => {
  const second = Promise.withResolvers();
  await using box = new Sandbox(
    many(9, (index) => index === 1 ? quota(() => second.promise) : {}),
  );
  const child = box.start("");
  const reader = child.stdout.getReader();
  assertStringIncludes(
    new TextDecoder().decode((await reader.read()).value),
    "━━━ a0 ━━━",
  );
  await reader.cancel();
  second.resolve(success(subscription(NOW)));
  assertEquals(await new Response(child.stderr).text(), "");
  assertEquals((await child.status).code, 0);
  assert(box.server.requests.length <= 3);
});

for (
  const [args, settings, most] of [["", "", 1], ["--parallel", "", 8], [
    "",
    "parallel: true",
    8,
  ]]
) {
  Deno.test(`"${args}${settings}" has ${most} at once, and keeps the order`, async () => {
    let [open, peak] = [0, 0];
    const slow = (index) =>
      quota(async () => {
        peak = Math.max(peak, ++open);
        await new Promise((resolve) => setTimeout(resolve, 12 - index));
        open--;
        return success(subscription(NOW));
      });
    await using box = new Sandbox(many(12, slow), settings);
    await using instant = new Sandbox(many(12, () => ({})));
    assertEquals(await box.run(args), await instant.run(""));
    assertEquals(peak, most);
  });
}

Deno.test("exit codes are the common cause's, the same with --json", async () => {
  const cases = [
    [0, {}, {}],
    [4, refusing(401), refusing(403)],
    [5, refusing(422), refusing(429)],
    [6, offline, offline],
    [1, refusing(403), refusing(429)],
    [1, refusing(403), {}],
    [1, refusing(500), refusing(404)],
    [1, refusing(200), refusing(200)],
  ];
  for (const [code, a, b] of cases) {
    await using box = new Sandbox({ a, b });
    assertEquals([(await box.run("")).code, (await box.run("--json")).code], [
      code,
      code,
    ]);
  }
});

Deno.test("a failure is one line: the server's message and the next step", async () => {
  const cases = [
    [failure(200, "Plan is frozen."), /^Plan is frozen \(HTTP 200\)\. Check/],
    [
      failure(429, "Slow down", { "retry-after": "42" }),
      /^Slow down .* Try again in 42s$/,
    ],
    [
      Response.json({ error: { code: "400", message: "Nope" } }, {
        status: 400,
      }),
      /^Nope \(HTTP 400/,
    ],
    [
      new Response("<html>Bad gateway", { status: 502 }),
      /^The request failed \(HTTP 502\)/,
    ],
    [new Response("Hello"), /^The reply is not JSON/],
    [Response.json([1]), /^Unexpected reply.*--json$/],
    [Response.json(null), /^Unexpected reply.*--json$/],
    [success({ unrelated: true }), /^Unexpected reply: data.plan is missing/],
    [success("text"), /^Unexpected reply: data is not an object/],
  ];
  for (const [reply, message] of cases) {
    await using box = new Sandbox({ a: quota(() => reply) });
    const { code, stdout } = await box.run("");
    assertMatch(stdout.match(/^━━━ a ━━━\nError: (.*)\n$/)[1], message);
    assert(code !== 0);
  }
});

Deno.test("a refused key is explained by its prefix, but is always tried", async () => {
  await using box = new Sandbox({ a: {} });
  const hints = {
    "sk-subs-x": "an inference key",
    "sk-payg-x": "an inference key",
    "sk-mg-v1-x": "disabled on 2026-11-10",
    "sk-ss-v1-x": "disabled on 2026-11-10",
    "sk-ai-v1-x": "disabled on 2026-11-10",
    "sk-new-x": "403). Make a management key",
  };
  for (const [key, hint] of Object.entries(hints)) {
    assertStringIncludes((await box.run(`--api-key ${key}`)).stdout, hint);
  }
  assertEquals(box.requests.length, 6);
});

Deno.test("--json for one account is the body unchanged, an error body too", async () => {
  for (
    const [body, status] of [[
      '{ "success":true,\n "data":null, "n":1.50 }',
      200,
    ], ['{"success":false,"message":"No"}', 403]]
  ) {
    await using box = new Sandbox({
      a: quota(() => new Response(body, { status })),
    });
    assertEquals(await box.spawn("--json"), {
      code: status === 200 ? 0 : 4,
      stdout: `${body}\n`,
      stderr: "",
    });
  }
  await using box = new Sandbox({ a: offline });
  assertMatch(
    (await box.run("--json")).stdout,
    /^\{"success":false,"data":null,"error":"Cannot reach .*"\}\n$/,
  );
});

Deno.test("--json for several is an array in order", async () => {
  await using box = new Sandbox({ a: refusing(500), b: {} });
  assertEquals(JSON.parse((await box.run("--json")).stdout), [
    {
      account: "a",
      success: false,
      data: null,
      error: "No (HTTP 500). Try again later",
    },
    { account: "b", success: true, data: subscription(NOW), error: null },
  ]);
});

Deno.test("a key or a control character that a server echoes is never printed", async () => {
  const key = "unprefixed/secret+1";
  for (
    const echo of [key, key.replace("/", "\\/"), key.replace("u", "\\u0075")]
  ) {
    await using box = new Sandbox();
    box.handler = () =>
      new Response(`{"message":"Bad ${echo} \x9b\\u001b[2J"}`, { status: 403 });
    for (
      const args of [
        "",
        "--json",
        "status",
        "status --json",
        "check",
        "cost --csv",
      ]
    ) {
      const { stdout, stderr } = await box.run(`${args} --api-key ${key}`);
      assertStringIncludes(stdout + stderr, "Bad [redacted]");
      assert(
        !/secret|(?![\r\n])\p{Cc}/u.test(stdout + stderr),
        stdout + stderr,
      );
    }
  }
});

Deno.test("the timeout bounds the wait for headers, and for the body", async () => {
  await using box = new Sandbox({
    silent: quota(() => new Promise(() => {})),
    dripping: quota(() =>
      new Response(
        new ReadableStream({
          start: (stream) => stream.enqueue(new Uint8Array([123])),
        }),
      )
    ),
  });
  const { code, stdout } = await box.spawn("--timeout 300ms");
  assertEquals([code, stdout.match(/No reply from .* within 0.3s/g).length], [
    6,
    2,
  ]);
});

Deno.test("a closed port is exit 6", async () => {
  await using box = new Sandbox({ a: {} });
  const closed = serve(() => new Response());
  await closed[Symbol.asyncDispose]();
  const { code, stdout } = await box.spawn(
    `--base-url ${closed.url}`,
    usualFlags(closed.host),
  );
  assertMatch(stdout, /Error: Cannot reach 127.0.0.1:\d+: .*refused/);
  assertEquals(code, 6);
});

Deno.test("a reply over 16 MiB is refused, and a redirect is not followed", async () => {
  await using box = new Sandbox({
    huge: quota(() => success("x".repeat(16 * 1024 * 1024))),
    moved: quota(() =>
      new Response(null, { status: 302, headers: { location: "/" } })
    ),
  });
  assertMatch(
    (await box.spawn("")).stdout,
    /larger than 16 MiB[^]*Unexpected reply \(HTTP 302\)/,
  );
  assertEquals(box.server.requests.length, 2);
});

Deno.test("the proxy variables work, but a key in the clear stays on this machine", async () => {
  await using box = new Sandbox({ a: {} });
  await using proxy = serve(() => failure(403, "From the proxy"));
  box.env.HTTP_PROXY = proxy.url;
  assertStringIncludes((await box.spawn("")).stdout, "From the proxy");
  box.env.NO_PROXY = "127.0.0.1";
  assertEquals((await box.spawn("")).code, 0);

  // This spelling leads to the same proxy, but is not recognised as loopback.
  box.env.HTTP_PROXY = proxy.url.replace("127.0.0.1", "[::ffff:127.0.0.1]");
  delete box.env.NO_PROXY;
  assertEquals([(await box.spawn("")).code, proxy.requests.length], [0, 1]);
});

Deno.test("a failed request names its proxy, and never the proxy's password", async () => {
  await using box = new Sandbox({ a: {} });
  const closed = serve(() => new Response());
  await closed[Symbol.asyncDispose]();
  await using page = serve(() => new Response("<html>", { status: 407 }));
  const said = async () => (await box.spawn("status")).stdout;

  box.env.HTTP_PROXY = `me:SECRET@${page.host}`;
  const intercepted = await said();
  assertStringIncludes(intercepted, `HTTP_PROXY sets the proxy ${page.host}\n`);
  box.env.ALL_PROXY = `http://me:SECRET@${closed.host}`;
  const refused = await said();
  assertStringIncludes(refused, `ALL_PROXY sets the proxy ${closed.host}\n`);
  assertEquals((intercepted + refused).includes("SECRET"), false);

  box.env.NO_PROXY = "example.com, 127.0.0.1";
  box.handler = () => new Response("<html>", { status: 403 });
  assertMatch(await said(), /An HTML page.*the base URL\n/);
});

Deno.test("the origin is the flag, else the variable, else the account's, else ZenMux", async () => {
  await using box = new Sandbox({ a: {} });
  await box.run("");
  box.config(
    `accounts: [{name: a, api_key: k, base_url: "https://own.invalid/api/v1/"}]`,
  );
  await box.run("");
  box.env.ZENMUX_USAGE_BASE_URL = "https://variable.invalid/prefix/";
  await box.run("");
  await box.run("--base-url http://[::1]:8");
  assertEquals(
    box.requests.map(({ url }) =>
      url.href.replace("/api/v1/management/subscription/detail", "")
    ),
    [
      "https://zenmux.ai",
      "https://own.invalid",
      "https://variable.invalid/prefix",
      "http://[::1]:8",
    ],
  );
});

Deno.test("a key goes over plain http only to loopback", async () => {
  await using box = new Sandbox({ a: {} });
  for (
    const host of ["example.invalid", "127.0.0.1.invalid", "localhost.invalid"]
  ) {
    assertRefused(
      await box.run(`--base-url http://${host}`),
      2,
      /plain http. Use https/,
    );
  }
  assertRefused(await box.run("--base-url zenmux.ai"), 2, /is not a URL/);
  assertRefused(
    await box.run("--base-url https://me:hunter2@x.invalid"),
    2,
    /^(?!.*hunter2).*has a user/,
  );
  box.config(
    "accounts: [{name: a, api_key: k, base_url: http://example.invalid}]",
  );
  assertRefused(await box.run(""), 7, /account "a": base_url .* plain http/);
  assertEquals(box.requests, []);
});

Deno.test("a server's text is cut to 200 characters, except in a reply's own JSON", async () => {
  const long = "x".repeat(1_000_000);
  await using zenmux = new Sandbox({
    a: quota({ ...using(0, 0), account_status: long }),
  });
  for (const args of ["", "status --json", "line", "alerts"]) {
    assertMatch((await zenmux.run(args)).stdout, /(?<!x)x{200}…/);
  }
  assert((await zenmux.run("--json")).stdout.includes(long));

  const name = "y".repeat(5000);
  await using probed = probing({
    headers: unified(NOW, {
      status: "rejected",
      "representative-claim": long,
      [`${name}-utilization`]: 0.5,
    }),
  });
  const { stdout } = await probed.run("status --json");
  assertMatch(stdout, /(?<!x)x{200}…/);
  assert(!stdout.includes(name));
});
