/** The manual's recipes for a prompt, each in its own shell. */
import { assertEquals, assertStringIncludes } from "@std/assert";
import { isInstalled } from "../support/checks.ts";
import { blocksOf } from "../support/manual.ts";
import { balance, DAY, HOUR, subscription } from "../support/samples.ts";
import { Sandbox } from "../support/sandbox.ts";
import { quota } from "../support/scenes.ts";
import { Tmux } from "../support/tmux.ts";

/** A server's word that each of the shells would expand, if it could. */
const HOSTILE = "$(:>x)`:>x`\\\\u%n!$0";

function hostileBox() {
  const data = subscription(Date.now(), [1, HOUR], [0.12, DAY]);
  const box = new Sandbox({
    a: {
      ...quota({ ...data, account_status: HOSTILE }),
      "payg/balance": balance(17.4, 0),
      config: { extra_usage: true },
    },
  });
  box.env.LC_ALL = Deno.build.os === "darwin" ? "en_US.UTF-8" : "C.UTF-8";
  // bash would write its history while the home folder is being removed.
  box.env.HISTFILE = "/dev/null";
  box.putOnPath();
  return box;
}

async function assertPrompt(shell, script, word = HOSTILE) {
  await using box = hostileBox();
  box.write("prompt", `${script}\n`);
  await using tmux = await Tmux.open(box, shell, 160);
  await tmux.run("send-keys", "source ./prompt", "Enter");
  const screen = await tmux.shows(/account is/);
  assertStringIncludes(screen, "a 5h 100% on paid credit");
  assertStringIncludes(screen, `7d 12% · $17.40 · account is ${word}`);
  assertEquals(box.read("x"), null);
}

const recipe = (shell) => blocksOf("docs/automation.md", shell)[0];

Deno.test("zsh shows the line as text, whatever its options are", {
  ignore: !isInstalled("tmux") || !isInstalled("zsh"),
}, async () => {
  const copied = 'PROMPT="$(zenmux-usage line --format zsh) "';
  const scripts = [
    recipe("zsh"),
    copied,
    `setopt prompt_subst prompt_bang; ${copied}`,
  ];
  for (const script of scripts) {
    await assertPrompt(["zsh", "-f"], script, HOSTILE.replaceAll("`", "'"));
  }
});

Deno.test("bash shows the line as text", {
  ignore: !isInstalled("tmux"),
}, () => assertPrompt(["bash", "--norc"], recipe("bash")));

Deno.test("fish shows the line as text", {
  ignore: !isInstalled("tmux") || !isInstalled("fish"),
}, () => assertPrompt(["fish", "--no-config"], recipe("fish")));

Deno.test("the zsh format has the colour of each severity", async () => {
  await using box = new Sandbox({
    a: quota(subscription(0, [0.92, null], [0.1, null])),
  });
  box.now = 0;
  assertEquals(
    (await box.run("line --format zsh")).stdout,
    "a 5h %F{yellow}92%%%f · 7d %F{green}10%%%f\n",
  );
});
