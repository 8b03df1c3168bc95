/**
 * Drives `watch` through thousands of refreshes, with real requests and a clock
 * that never waits, and prints its memory. Needs `--v8-flags=--expose-gc`.
 */
import { sampleSandbox } from "../../tests/support/scenes.ts";

const MARKS = [1000, 5000];

await using box = sampleSandbox();
const quit = Promise.withResolvers<void>();
const size = { columns: 80, rows: 24 };
let refreshes = 0;

// Requests come far faster than in life, so their timers must end sooner too.
await box.run("watch --timeout 500ms", {
  terminal: () => size,
  fetch,
  openScreen: (draw) =>
    Promise.resolve({
      quit: quit.promise,
      redraw: () => draw(size),
      close() {},
    }),
  sleep() {
    // Each sleep lasts a whole interval, and so ends in a refresh.
    box.now += 60_000;
    box.server.requests.length = 0;
    if (MARKS.includes(++refreshes)) {
      (globalThis as unknown as { gc(): void }).gc();
      const heap = (Deno.memoryUsage().heapUsed / 1e6).toFixed(1);
      console.log(`watch, heap after ${refreshes} refreshes: ${heap} MB`);
    }
    if (refreshes === MARKS.at(-1)) quit.resolve();
    return Promise.resolve();
  },
});
