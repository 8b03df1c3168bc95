/** The manual's script for a phone or a chat, run as cron runs it. */
import { assertEquals, assertMatch } from "@std/assert";
import { isInstalled } from "../support/checks.ts";
import { blocksOf } from "../support/manual.ts";
import { Sandbox } from "../support/sandbox.ts";
import { quota, using } from "../support/scenes.ts";
import { serve } from "../support/serve.ts";

const ignore = !isInstalled("jq") || !isInstalled("curl");
const NAME = '@file "$(touch x)" \\ <!channel>';

/** Installs the command and the script, and gives a function that is cron. */
async function cronIn(box, url) {
  const script = blocksOf("docs/alerts.md", "sh")
    .find((block) => block.includes("curl"));
  box.write("send-alerts.sh", script);
  box.putOnPath();
  await box.shell('ln -s "$(command -v jq)" bin; mkdir .deno; mv bin .deno');
  box.env.PATH = "/usr/bin:/bin";
  box.env.URL = url;
  const job = blocksOf("docs/alerts.md", "crontab")[1].match(/\* (sh .*)/)[1];
  return (service) => box.paste(job.replace("ntfy", service));
}

Deno.test(
  "each service gets an alert once, and as text",
  { ignore },
  async () => {
    await using box = new Sandbox({ [NAME]: quota(using(0.8, 0.1)) });
    const requests = [];
    await using webhook = serve(async (request) => {
      requests.push([
        request.headers.get("content-type"),
        await request.text(),
      ]);
      return new Response("ok");
    });
    const cron = await cronIn(box, webhook.url);
    for (const service of ["ntfy", "slack", "feishu", "ntfy"]) {
      assertEquals(await cron(service), { code: 0, stdout: "", stderr: "" });
    }
    const [types, [ntfy, slack, feishu]] = [0, 1]
      .map((index) => requests.map((request) => request[index]));
    assertEquals(types, [null, "application/json", "application/json"]);
    assertEquals(
      [ntfy, JSON.parse(slack).text, JSON.parse(feishu).content.text]
        .map((text) => text.split(": 5h at 80%")[0]),
      [
        NAME,
        NAME.replace("<!channel>", "&lt;!channel&gt;"),
        NAME.replace("<", "‹"),
      ],
    );
  },
);

Deno.test(
  "no alert is lost to one HTTP 500, or to a longer outage",
  { ignore },
  async () => {
    const low = quota(using(0.8, 0.1));
    await using box = new Sandbox({ a: low, b: low, c: low });
    // The first alert gets through at its second try, and the next at none.
    const statuses = [500, 200, 500, 500, 500];
    const delivered = [];
    await using webhook = serve(async (request) => {
      const [name] = (await request.text()).split(":");
      const status = statuses.shift() ?? 200;
      if (status === 200) delivered.push(name);
      return new Response("reply", { status });
    });
    const cron = await cronIn(box, webhook.url);
    const { code, stderr } = await cron("ntfy");
    assertMatch(stderr, /500/);
    assertEquals([code, delivered], [22, ["a"]]);
    assertEquals([(await cron("ntfy")).code, delivered], [0, ["a", "b", "c"]]);
  },
);
