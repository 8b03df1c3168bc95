import { assert, assertEquals, assertMatch } from "@std/assert";
import { ConfigError, loadConfig } from "../../mod.ts";
import { assertRefused, IS_WINDOWS, seeded } from "../support/checks.ts";
import { Sandbox } from "../support/sandbox.ts";

const CLEAN = "accounts:\n  - name: 工作\n    api_key: sk-mgmt-SECRET\n";
const one = (name) => `accounts: [{name: ${name}, api_key: key-${name}}]`;

function utf16(text, littleEndian) {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) {
    view.setUint16(i * 2, text.charCodeAt(i), littleEndian);
  }
  return new Uint8Array(view.buffer);
}

/** The names of the accounts that a run shows, and the keys that it sends. */
async function used(box, args = "") {
  box.requests.length = 0;
  const { stdout } = await box.run(args);
  return [...stdout.matchAll(/━━━ (.*) ━━━/g)]
    .map(([, name], index) =>
      `${name}=${box.requests[index].headers.get("authorization").slice(7)}`
    );
}

Deno.test("the first source of accounts wins", async () => {
  await using box = new Sandbox();
  assertRefused(
    await box.spawn("--json"),
    3,
    /zenmux.ai\/platform\/management.*Cron and coding agents.*\.config.zenmux-usage.config\.yaml/,
  );
  box.env.ZENMUX_MANAGEMENT_KEY = "second";
  assertEquals(await used(box), ["env=second"]);
  box.env.ZENMUX_MANAGEMENT_API_KEY = " Bearer first\n";
  assertEquals(await used(box), ["env=first"]);
  box.write(".config/zenmux-usage/config.yml", one("yml"));
  assertEquals(await used(box), ["yml=key-yml"]);
  box.config(one("home"));
  Object.assign(box.env, { HOME: "", USERPROFILE: box.home });
  assertEquals(await used(box), ["home=key-home"]);
  box.write("xdg/zenmux-usage/config.yaml", one("xdg"));
  box.env.XDG_CONFIG_HOME = `${box.home}/xdg`;
  assertEquals(await used(box), ["xdg=key-xdg"]);
  assertEquals(
    await used(box, ["--config", box.write("named", one("named"))]),
    ["named=key-named"],
  );
  assertRefused(
    await box.run("--config absent.yaml"),
    3,
    /Cannot find the config file absent.yaml/,
  );
  assertEquals(await used(box, "--config absent.yaml --api-key k"), ["cli=k"]);
});

Deno.test("--account selects, in file order", async () => {
  await using box = new Sandbox();
  box.config(
    "accounts: [{name: 007, api_key: 1}, {name: b, api_key: 2}, {name: café, api_key: 3}]",
  );
  assertEquals(
    await used(box, "--account cafe\u0301 --account 007 --account 007"),
    ["007=1", "café=3"],
  );
  assertRefused(
    await box.run("--account 7"),
    2,
    /Unknown account "7". Use one of: 007, b, café/,
  );
});

Deno.test("a file as people save it reads as a clean one", async () => {
  const pasted = (key) => CLEAN.replace("sk-mgmt-SECRET", key);
  const files = [
    `\ufeff${CLEAN}`,
    utf16(`\ufeff${CLEAN}`, true),
    utf16(`\ufeff${CLEAN}`, false),
    ...["\r\n", "\r", "\r\r\n"].map((end) => CLEAN.replaceAll("\n", end)),
    ...["API_KEY", "api-key", "apiKey", "Api Key"].map((field) =>
      CLEAN.replace("api_key", field)
    ),
    CLEAN.replace("accounts", "Accounts").replace("name", "NAME"),
    CLEAN.replaceAll(" ", "\u00a0"),
    JSON.stringify(
      { accounts: [{ name: "工作", api_key: "sk-mgmt-SECRET" }] },
      null,
      "\t",
    ),
    `---\n# A comment\n${CLEAN}parallel:\n`,
    ...[
      `" sk-mgmt-SECRET "`,
      `'"sk-mgmt-SECRET"'`,
      "“sk-mgmt-SECRET”",
      "Bearer sk-mgmt-SECRET",
      "sk-mgmt-SECRET\u200b",
      "|\n      sk-mgmt-SECRET",
    ].map(pasted),
  ];
  await using box = new Sandbox();
  for (const file of files) {
    const { accounts, warnings } = await loadConfig({ path: box.config(file) });
    assertEquals([accounts, warnings], [[{
      name: "工作",
      provider: "zenmux",
      apiKey: "sk-mgmt-SECRET",
    }], []]);
  }
});

Deno.test("a bad file is exit 7: the file, the place and the cause, and never a key", async () => {
  const cases = [
    [
      "accounts:\n  - name: a\n   api_key: SECRET\n",
      /, line 3: Malformed YAML/,
    ],
    [
      "accounts:\n  - name: a\n    api_key: *SECRET\n",
      /, line 3: Malformed YAML/,
    ],
    ["accounts:\n\t- name: a\n\t  api_key: SECRET\n", /line 2: .*not tabs/],
    [`${CLEAN}    api_key: SECRET\n`, /line 4: .*given twice/],
    ...["    name: b\n    api_key: SECRET", "  name: b", "    Name: b"].map((
      second,
    ) => [
      CLEAN + second,
      /line 4: A new account starts here without its dash/,
    ]),
    [`${CLEAN}    api_key: SECRET\n    name: b`, /line 4: .*without its dash/],
    [`${CLEAN}  -name: b`, /line 4: The dash needs a space/],
    [CLEAN.replace("key: ", "key："), /line 3: .*full-width colon/],
    [CLEAN.replace("accounts:", "accounts："), /line 1: .*full-width colon/],
    [CLEAN.replace("key: ", "key:\u3000"), /line 3: .*full-width space/],
    [CLEAN.replace("    ", "\u3000\u3000"), /line 3: .*full-width space/],
    [CLEAN.replace("  - ", "  － "), /line 2: .*full-width dash/],
    [CLEAN.replace(/sk-.*/, "＂$&＂"), /line 3: .*full-width quote/],
    [`${CLEAN}    base_url: “https://a.invalid”`, /line 4: .*full-width quote/],
    [`${CLEAN}warn_at: {5h: 70，7d: 85}`, /line 4: .*full-width comma/],
    [CLEAN.replace("key: ", "key:"), /line 3: The colon after api_key needs/],
    [`${CLEAN}warn_at:\n  5h:5`, /line 5: The colon after 5h needs/],
    [`accounts: ${"[] ".repeat(100_000)}`, /line 1: Malformed YAML/],
    [
      [
        "m0: &m0 {api_key: SECRET}",
        ...Array.from(
          { length: 4000 },
          (_, i) => `m${i + 1}: &m${i + 1} {<<: *m${i}}`,
        ),
        "accounts: [{name: a, <<: *m4000}]",
      ].join("\n"),
      /account 1: there are too many merges/,
    ],
    [`${CLEAN}---\n${CLEAN}`, /one document/],
    [`${CLEAN}    apiKey: SECRET\n`, /account "工作": api_key is given twice/],
    ...["", "SECRET", "accounts: []", "accounts: SECRET", "- SECRET"].map((
      file,
    ) => [file, /Expected "accounts:"/]),
    ["accounts: [SECRET]", /account 1: Expected a name/],
    ["accounts: [{api_key: SECRET}]", /account 1: name is missing/],
    [
      "accounts: [{name: sk-mgmt-SECRET, api_key: a}]",
      /account 1: name looks like a key/,
    ],
    ["accounts: [{name: a, api_key: null}]", /account "a": api_key is missing/],
    ["accounts: [{name: a, api_key: [SECRET]}]", /api_key must be text/],
    ["accounts: [{name: a, api_key: Bearer}]", /api_key is empty/],
    [CLEAN + CLEAN.slice(10), /account "工作": The name is used twice/],
    [`${CLEAN}      SECRET\n`, /line break/],
    [CLEAN.replace("SECRET", "SECRET…"), /non-ASCII/],
    [
      Uint8Array.from(
        "accounts:\n- name: caf\xe9",
        (char) => char.charCodeAt(0),
      ),
      /line 2: .*Save the file as UTF-8/,
    ],
    [utf16(CLEAN, true), /line 1: .*Save the file as UTF-8/],
    [`${CLEAN}parallel: maybe`, /parallel must be true or false/],
    ...["101", "0.7", "high"].map((
      value,
    ) => [
      `${CLEAN}warn_at: {5h: ${value}}`,
      /5h (must be a percentage|looks like a ratio)/,
    ]),
    [
      `${CLEAN}    provider: openai`,
      /provider must be one of: zenmux, anthropic, glm/,
    ],
    ["accounts: [{name: a, provider: anthropic}]", /api_key is missing/],
    [
      `${CLEAN}    provider: anthropic\n    headers: {a: "SECRET\\nb"}`,
      /one line of ASCII/,
    ],
    ["```yaml\n" + CLEAN + "```\n", /Markdown fence/],
    [CLEAN + "#".repeat(1024 * 1024), /larger than 1 MiB/],
    ...["[".repeat(200_000), "- ".repeat(200_000)].map((
      file,
    ) => [file, /nested too deeply/]),
  ];
  await using box = new Sandbox();
  for (const [file, message] of cases) {
    box.config(file);
    const result = await box.run("");
    assertRefused(result, 7, message);
    assertMatch(result.stderr, /^(?!.*SECRET).*config\.yaml/);
  }
  assertRefused(await box.run(["--config", box.home]), 7, /Cannot read/);
});

Deno.test("aliases that would expand to billions are never expanded", async () => {
  await using box = new Sandbox();
  const levels = Array.from(
    { length: 30 },
    (_, i) => `l${i + 1}: &l${i + 1} [${Array(9).fill(`*l${i}`)}]`,
  );
  box.config(["l0: &l0 x", ...levels, "accounts: [{name: *l30}]"].join("\n"));
  assertRefused(await box.run(""), 7, /name must be text/);
});

Deno.test("unknown fields are a warning each, without what may be a key", async () => {
  await using box = new Sandbox();
  box.config(`${CLEAN}    colour: red\n    sk-SECRET: 1\nparalel: true\n`);
  const { stderr } = await box.run("");
  assertEquals(
    stderr.replace(/zenmux-usage: warning: .*config.yaml/g, ""),
    [
      ': Ignoring the unknown field "paralel". Did you mean parallel?\n',
      ', account "工作": Ignoring the unknown field "colour"\n',
      ', account "工作": Ignoring an unknown field\n',
    ].join(""),
  );
});

Deno.test("a typing mistake in a file that still opens is a warning with its fix", async () => {
  await using box = new Sandbox();
  const cases = [
    [`${CLEAN}warn_at: {5h:5}`, /line 4: The colon after 5h needs a space/],
    [`${CLEAN}warn_at: {5h：5}`, /line 4: .*full-width colon/],
    [`${CLEAN}warn_at: {5hr: 5}`, /"5hr". Did you mean 5h\?/],
    [CLEAN.replace("工作", "“工作”"), /line 2: .*full-width quote/],
    [`${CLEAN}name: b\napi_key: SECRET`, /line 4: .*without its dash/],
    [`${CLEAN.replace("工作", "工作：“甲” # 备注：“乙”")}`, /^$/],
  ];
  for (const [file, warning] of cases) {
    const { warnings } = await loadConfig({ path: box.config(file) });
    assertMatch(warnings[0] ?? "", warning);
    assert(!warnings.join().includes("SECRET"));
  }
});

Deno.test(
  "a file that others can read is a warning",
  { ignore: IS_WINDOWS },
  async () => {
    await using box = new Sandbox({ a: {} });
    Deno.chmodSync(`${box.home}/.config/zenmux-usage/config.yaml`, 0o640);
    const { code, stdout, stderr } = await box.spawn("--json");
    assertMatch(stderr, /^zenmux-usage: warning: .*chmod 600 .*config.yaml\n$/);
    assertEquals([code, JSON.parse(stdout).success], [0, true]);
  },
);

Deno.test("a name's control characters are dropped", async () => {
  await using box = new Sandbox();
  box.config('accounts: [{name: "a\\e]0;x\\a\\nb", api_key: k}]');
  assertEquals(await used(box), ["a]0;x b=k"]);
});

Deno.test("property: accounts survive any spelling, and damage never shows a key", async () => {
  const random = seeded(2);
  await using box = new Sandbox();
  for (let round = 0; round < 200; round++) {
    const accounts = Array.from({ length: 1 + random.int(4) }, (_, index) => ({
      name: random.text("019aZé工ж", 6) + index,
      provider: "zenmux",
      apiKey: `SECRET${random.text("abc019-_", 20)}`,
    }));
    const text = "accounts:\n" +
      accounts.map(({ name, apiKey }) =>
        `- ${random.pick(["name", "Name"])}: ${name}\n  ${
          random.pick(["api_key", "API-KEY", "apiKey"])
        }: ` +
        random.pick([apiKey, `" ${apiKey}"`, `Bearer ${apiKey}`]) +
        random.pick(["\n", "\r\n"])
      ).join("");
    const saved = random.pick([
      text,
      `\ufeff${text}`,
      utf16(`\ufeff${text}`, true),
    ]);
    assertEquals(
      (await loadConfig({ path: box.config(saved) })).accounts,
      accounts,
    );

    const at = random.int(text.length);
    const damaged = text.slice(0, at) + random.text(":-[]{}\"'*&!|>\t\n #", 3) +
      text.slice(at + random.int(3));
    const said = await loadConfig({ path: box.config(damaged) }).then(
      ({ warnings }) => warnings.join(" "),
      (error) => (assert(error instanceof ConfigError, error), error.message),
    );
    assert(!/SECRET|\n/.test(said), `${damaged}\n${said}`);
  }
});
