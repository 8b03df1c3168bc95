import { both, fakeAnthropic, type FakeReply } from "./fake_anthropic.ts";
import { fakeZenMux } from "./fake_zenmux.ts";
import { sampleConfig, sampleServices } from "./sample_world.ts";
import { NOW, Sandbox } from "./sandbox.ts";

export const TOKEN = "sk-ant-oat-SECRET";

/** A sandbox with one account, `claude`, whose probes get this reply. */
export function probing(reply: FakeReply, settings = ""): Sandbox {
  const box = new Sandbox();
  box.config(
    `accounts: [{name: claude, provider: anthropic, api_key: ${TOKEN}}]\n${settings}`,
  );
  box.handler = both(fakeZenMux({}), fakeAnthropic({ [TOKEN]: reply }));
  return box;
}

/** A sandbox with the demo's accounts. */
export function sampleSandbox(): Sandbox {
  const box = new Sandbox();
  box.handler = sampleServices(NOW, () => box.now);
  box.config(sampleConfig(box.server.url));
  return box;
}
