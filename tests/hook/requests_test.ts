/** What the hook costs its agent: requests, waiting and work on the storage. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { hook, minutes, PROMPT } from "../support/agent.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { DAY } from "../support/samples.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";
import { inTurn, offline, onBudget, quota, using } from "../support/scenes.ts";

const PAUSE = "--pause-at 95";

Deno.test("near a limit, each decision has a new reading, unless --max-age is given", async () => {
  const cases = [
    [PAUSE, 3],
    ["--stop-at 95", 3],
    [`${PAUSE} --max-age 60s`, 1],
    ["--pause-at off", 1],
    ["", 1],
  ];
  for (const [args, requests] of cases) {
    await using box = new Sandbox({ a: quota(using(0.94, 0)) });
    for (const second of [0, 1, 59]) {
      box.now = NOW + second * 1000;
      await hook(box, args);
    }
    assertEquals(box.requests.length, requests, args);
  }
});

Deno.test("a model call shares the reading of the event before it, but not twice", async () => {
  await using box = new Sandbox({ a: quota(using(0.94, 0)) });
  const counts = [];
  for (const event of ["PostToolUse", "PreModelRequest", "PreModelRequest"]) {
    box.now += 100;
    await hook(box, PAUSE, { turn_id: "1", hook_event_name: event });
    counts.push(box.requests.length);
  }
  assertEquals(counts, [1, 1, 2]);
});

Deno.test("it tries once more after a temporary failure, but not after a rate limit", async () => {
  const cases = [
    [[offline, using(0.96, 0)], 2, false],
    [[offline], 2, undefined],
    [[() => failure(403, "No"), using(0.96, 0)], 1, undefined],
    [[() => failure(422, "Slow down"), using(0.96, 0)], 1, undefined],
  ];
  for (const [replies, requests, continues] of cases) {
    await using box = new Sandbox({ a: quota(inTurn(...replies)) });
    const answer = await hook(box, "--stop-at 95");
    assertEquals([box.requests.length, answer?.continue], [
      requests,
      continues,
    ]);
  }

  await using box = new Sandbox({ a: quota(() => failure(422, "Slow down")) });
  for (; minutes(box) < 2; box.now += 5000) await hook(box, PAUSE);
  assertEquals(box.requests.length, 1);
});

Deno.test("a reading is reused while its window cannot have reached the limit", async () => {
  const zenmux = (short, week) => new Sandbox({ a: quota(using(short, week)) });
  // The sample plan has 800 Flows in five hours. GLM gives only a percentage.
  const cases = [
    [() => zenmux(0.1, 0.1), PAUSE, 60],
    [() => zenmux(0.8, 0.1), PAUSE, 27],
    [() => zenmux(0.8, 0.1), `${PAUSE} --stop-at 5h=87`, 6],
    [() => zenmux(0.1, 0.949), PAUSE, 1],
    [() => glmAt(10), PAUSE, 15],
    [() => glmAt(60), PAUSE, 1],
  ];
  for (const [open, args, seconds] of cases) {
    await using box = open();
    for (; minutes(box) < 2; box.now += 1000) await hook(box, args);
    assertEquals((box.requests[1].at - NOW) / 1000, seconds, `${open} ${args}`);
  }
});

Deno.test("the time that a request took counts towards the age of its reading", async () => {
  await using box = new Sandbox({
    a: quota(() => {
      box.now += 10_000;
      return success(using(0.8, 0.1));
    }),
  });
  for (; minutes(box) < 1; box.now += 1000) await hook(box, PAUSE);
  assertEquals((box.requests[1].at - NOW) / 1000, 27);
});

function glmAt(percentage) {
  const box = new Sandbox();
  box.config("accounts: [{name: a, provider: glm, api_key: SECRET-key}]");
  const limits = [{ type: "TOKENS_LIMIT", unit: 3, number: 5, percentage }];
  box.handler = () => Response.json({ success: true, data: { limits } });
  return box;
}

Deno.test("after a timeout, the next steps do not each wait for another", async () => {
  const hangs = ({ signal }) =>
    new Promise((_, reject) => signal.onabort = () => reject(signal.reason));
  await using box = new Sandbox({ a: quota(hangs) });
  // The test does not wait for the real 10 seconds.
  const { timeout } = AbortSignal;
  const limits = new Set();
  AbortSignal.timeout = (ms) => (limits.add(ms), timeout(50));
  using _restore = { [Symbol.dispose]: () => AbortSignal.timeout = timeout };
  const requests = [];
  for (let step = 0; step < 8; step++) {
    await hook(box, PAUSE);
    requests.push(box.requests.length);
    box.now += 5000;
  }
  assertEquals(requests, [1, 1, 1, 1, 1, 1, 2, 2]);
  assertEquals([...limits], [10_000]);
});

Deno.test("a decision waits longer for the spending, and ignores a shorter timeout in line", async () => {
  await using box = new Sandbox({ a: onBudget([[NOW, 12]]) });
  const fake = box.handler;
  box.handler = async (request) => {
    if (!request.url.includes("/cost")) return fake(request);
    await new Promise((resolve) => setTimeout(resolve, 400));
    request.signal.throwIfAborted();
    return fake(request);
  };
  const costRequests = () =>
    box.requests.filter(({ url }) => url.pathname.endsWith("/cost")).length;
  for (let run = 0; run < 2; run++) await box.run("line --timeout 200ms");
  assertEquals(costRequests(), 1);
  assertMatch((await hook(box, "--timeout 200ms")).stopReason, /budget spent/);
  assertMatch((await box.run("line --timeout 200ms")).stdout, /1d 120% spent/);
  assertEquals(costRequests(), 2);
});

Deno.test("a decision waits longer for the plan too", async () => {
  await using box = new Sandbox({
    a: quota(async ({ signal }) => {
      await new Promise((resolve) => setTimeout(resolve, 400));
      signal.throwIfAborted();
      return success(using(0.97, 0));
    }),
  });
  const args = "--stop-at 95 --timeout 200ms";
  await hook(box, args, PROMPT);
  assertMatch((await hook(box, args)).stopReason, /5h at 97%/);
});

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
