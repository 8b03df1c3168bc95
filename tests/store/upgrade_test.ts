/** What release 0.6 left in Web Storage is used or dropped, but not misread. */
import { assertEquals } from "@std/assert";
import { hook } from "../support/agent.ts";
import { success } from "../support/fake_zenmux.ts";
import { MINUTE } from "../support/samples.ts";
import { Sandbox } from "../support/sandbox.ts";
import { using } from "../support/scenes.ts";
import stored from "../../testdata/web_storage_0.6.json" with { type: "json" };

function upgraded(short, week) {
  const box = new Sandbox();
  box.env.ZENMUX_MANAGEMENT_API_KEY = "sk-mgmt-upgrade";
  Object.assign(box.storage, stored);
  box.handler = () => success(using(short, week));
  box.now += MINUTE / 2;
  return box;
}

Deno.test("a conversation of 0.6 keeps what it was told, but not what it could pass", async () => {
  await using box = upgraded(0.1, 0.96);
  const answer = await hook(box, "--pause-at 95");
  assertEquals(Object.keys(answer), ["continue", "stopReason"]);
  const { incidents } = JSON.parse((await box.run("doctor --json")).stdout);
  assertEquals(incidents[0].at, "2026-04-22T11:52:00.000Z");
});

Deno.test("an alert of 0.6 is not told again", async () => {
  await using box = upgraded(0.1, 0.96);
  assertEquals((await box.run("alerts")).stdout, "");
});

Deno.test("neither a reading nor a stored config of 0.6 holds an agent", async () => {
  await using box = upgraded(0.1, 0.1);
  const answer = await hook(box, "--pause-at 95", { session_id: "two" });
  assertEquals([answer?.continue, box.requests.length], [undefined, 1]);
});
