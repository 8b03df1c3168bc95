/** Each script is tried in its own shell, where that shell is installed. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { eventually, isInstalled } from "../support/checks.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Tmux } from "../support/tmux.ts";

/** As on a Mac, bash has no `compopt`, and zsh has not run `compinit`. */
const SHELLS = {
  bash: ["bash --norc", "enable -n compopt; source ./script"],
  zsh: ["zsh -f", "source ./script"],
  fish: ["fish --no-config", "source ./script"],
};

/** What is typed before Tab, and the arguments that the line then holds. */
const CASES = {
  "bal": "balance",
  "stats mar": "stats|market-share",
  "--account work cost --mon": "--account|work|cost|--month",
  "stats performance --metric tt": "stats|performance|--metric|ttft",
  "stats leaderboard --metric t": "stats|leaderboard|--metric|tokens",
  "line --format=wa": "line|--format=waybar",
  "completions zs": "completions|zsh",
  "--account wo": "--account|work",
  "status --account my": "status|--account|my $(touch hacked) team",
  "--account work,me": "--account|work,me@example.com",
  "cost --bill-type metered,su": "cost|--bill-type|metered,subscription",
  "help bal": "help|balance",
  "help stats mar": "help|stats|market-share",
  "--account me@ex": "--account|me@example.com",
  "--account=me": "--account=me@example.com",
  "--account my\\ ": "--account|my $(touch hacked) team",
  "--account 'the o": "--account|the other",
  "--config oth": "--config|other.yaml",
  "--config other.yaml --account el": "--config|other.yaml|--account|elsewhere",
};

for (const [shell, [start, load]] of Object.entries(SHELLS)) {
  Deno.test(`${shell} completes commands, flags, values and accounts`, {
    ignore: !isInstalled(shell) || !isInstalled("tmux"),
  }, async () => {
    await using box = new Sandbox({
      "work": {},
      "me@example.com": {},
      "the other": {},
      "my $(touch hacked) team": {},
    });
    box.write("other.yaml", "accounts: [{name: elsewhere, api_key: k}]");
    box.write("script", (await box.run(`completions ${shell}`)).stdout);
    // The command is real for the script's own question, and otherwise an echo.
    const real = [Deno.execPath(), ...box.command("")].map((word) =>
      `'${word}'`
    ).join(" ");
    const shim =
      `#!/bin/sh\n[ "$2" = next ] && exec ${real} "$@"\nIFS='|'; echo "$*" >> typed\n`;
    Deno.chmodSync(box.write("bin/zenmux-usage", shim), 0o700);
    box.env.PATH = `${box.home}/bin:${Deno.env.get("PATH")}`;
    const typed = box.write("typed", "");

    await using tmux = await Tmux.open(box, start.split(" "));
    let count = 0;
    const enter = async (...keys) => {
      await tmux.run("send-keys", "--", ...keys, "Enter");
      count++;
      await eventually(() =>
        Deno.readTextFileSync(typed).split("\n").length > count
      );
    };
    await enter(`${load}; zenmux-usage ready`);
    for (const text of Object.keys(CASES)) {
      await enter(`zenmux-usage ${text}`, "Tab");
    }
    // The shell writes its history as it goes, which must not race the
    // clean-up.
    await enter("exec zenmux-usage done");
    assertEquals(Deno.readTextFileSync(typed).trim().split("\n"), [
      "ready",
      ...Object.values(CASES),
      "done",
    ]);
    assert(
      [...Deno.readDirSync(box.home)].every(({ name }) => name !== "hacked"),
    );
  });
}

Deno.test("the account names are listed without a request", async () => {
  await using box = new Sandbox({ a: {}, "工作": {} });
  assertEquals(
    await box.spawn("completions accounts", ["--allow-read", "--allow-env"]),
    { code: 0, stdout: "a\n工作\n", stderr: "" },
  );
});

Deno.test("only shells are named as shells", async () => {
  await using box = new Sandbox();
  const { stderr } = await box.run("completions tcsh");
  assertMatch(stderr, /Use one of: bash, zsh, fish\n$/);
  const { stdout } = await box.run("completions --help");
  assertMatch(stdout, /bash, zsh or fish/);
  assertEquals(stdout.match(/`accounts`|next/), null);
  const stdin = () => "zenmux-usage\ncompletions\n\n";
  const offered = await box.run("completions next", { stdin });
  assertEquals(offered.stdout.match(/\w+/g), ["bash", "zsh", "fish"]);
});
