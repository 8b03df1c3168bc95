/** What the hook costs its agent: requests, waiting and work on the storage. */
import { assert, assertEquals } from "@std/assert";
import { hook, PROMPT } from "./support/agent.ts";
import { DAY } from "./support/samples.ts";
import { Sandbox } from "./support/sandbox.ts";
import { quota, using } from "./support/scenes.ts";

const PAUSE = "--pause-at 95";

Deno.test("a call reads no other conversation's entries, but once a day", async () => {
  await using box = new Sandbox({ a: quota(using(0.94, 0)) });
  for (let count = 0; count < 50; count++) {
    await hook(box, PAUSE, { ...PROMPT, session_id: `old ${count}` });
  }
  const old = Object.keys(box.storage).filter((name) => /history/.test(name));
  const read = new Set();
  const storage = () =>
    new Proxy(box.storage, {
      getOwnPropertyDescriptor(all, name) {
        read.add(name);
        return Reflect.getOwnPropertyDescriptor(all, name);
      },
      get(all, name) {
        read.add(name);
        return all[name];
      },
    });
  box.now += 60_000;
  await hook(box, PAUSE, {}, { storage });
  assertEquals([old.length, old.filter((name) => read.has(name))], [50, []]);

  box.now += 9 * DAY;
  await hook(box, PAUSE);
  assert(!old.some((name) => name in box.storage));
});
