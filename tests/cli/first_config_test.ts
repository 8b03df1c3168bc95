/** What a new user sees at a terminal, before there is a config. */
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { assertFits, isInstalled } from "../support/checks.ts";
import { Sandbox, terminal } from "../support/sandbox.ts";

for (const shell of ["sh", "zsh -f -i", "fish --no-config"]) {
  Deno.test(`the lines that make a config work in ${shell}`, {
    ignore: !isInstalled(shell.split(" ")[0]),
  }, async () => {
    await using box = new Sandbox();
    box.env.XDG_CONFIG_HOME = box.path("my team's #1!");
    box.env.PATH = Deno.env.get("PATH");
    const { code, stderr } = await box.run("", terminal(40));
    const [before, commands, after] = stderr.split("\n\n");
    assertEquals([code, commands.split("\n").length], [3, 5]);
    assertFits(`${before}\n${after}`, 40);

    box.write("pasted", `${commands}\n`);
    await box.shell(`${shell} < pasted`);
    const next = await box.run("status");
    assertMatch(next.stdout, /^personal .*Put your own key in .*config\.yaml/);
    const path = box.path("my team's #1!/zenmux-usage/config.yaml");
    assertEquals([next.stderr, Deno.statSync(path).mode & 0o777], ["", 0o600]);
  });
}

Deno.test("the guide names pi if it has providers, and line keeps to one line", async () => {
  await using box = new Sandbox();
  box.write(".pi/agent/models.json", "{}");
  const { stderr } = await box.run("status", terminal(80));
  assertStringIncludes(stderr, "api_key: sk-mgmt-replace-me");
  assertMatch(stderr, /\n\n.*run: zenmux-usage status --pi\n$/);
  assertMatch(
    (await box.run("line", terminal(40))).stderr,
    /^.*No account.*\n$/,
  );
});
