/** How long a record lives, and what counts as a record. */
import { assertEquals } from "@std/assert";
import { WebStore } from "../../lib/store/web_store.ts";
import { DAY } from "../support/samples.ts";
import { Sandbox } from "../support/sandbox.ts";
import { offline, quota, using } from "../support/scenes.ts";

const COUNT = {
  key: "count",
  lifetimeMs: 1000,
  isValid: (stored) => typeof stored === "number",
};

Deno.test("a record is read until it expires, and only in its own shape", async () => {
  await using box = new Sandbox();
  const store = new WebStore(() => box.storage, () => box.now);
  const entry = store.entry(COUNT, "a");
  entry.write(1);
  box.now += 999;
  assertEquals([entry.read(), store.entry(COUNT, "b").read()], [1, undefined]);
  box.now += 1;
  assertEquals(entry.read(), undefined);
  entry.write("one");
  assertEquals(entry.read(), undefined);
});

Deno.test("line shows no reading that has expired but is still stored", async () => {
  await using box = new Sandbox({ a: quota(using(0.1, 0.1)) });
  await box.run("line");
  box.handler = offline;
  box.now += 9 * DAY;
  assertEquals((await box.run("line")).stdout, "a: offline\n");
});

Deno.test("a full storage drops its oldest records, and nothing of another program", async () => {
  await using box = new Sandbox();
  const { setItem } = box.storage;
  Object.getPrototypeOf(box.storage).setItem = function (key, value) {
    if (Object.keys(this).length > 6) {
      throw new DOMException("It is full", "QuotaExceededError");
    }
    setItem.call(this, key, value);
  };
  box.storage.setItem("theirs", "1");
  const store = new WebStore(() => box.storage, () => box.now);
  const ids = ["g", "f", "e", "d", "c", "b", "a"];
  for (const id of ids) {
    store.entry(COUNT, id).write(1);
    box.now += 1;
  }
  assertEquals(
    [ids.filter((id) => store.entry(COUNT, id).read()), box.storage.theirs],
    [["d", "c", "b", "a"], "1"],
  );
  assertEquals(store.works, true);
});
