/** Every state of a ZenMux account: its standing, and what each view says. */
import { assert, assertEquals } from "@std/assert";
import { eventOf } from "../../lib/alerts/events.ts";
import { Monitor } from "../../lib/monitor/monitor.ts";
import { dependsOnCredit, isPass, judge } from "../../lib/quota/gate.ts";
import { statusDocument } from "../../lib/quota/status_document.ts";
import { renderDashboard } from "../../lib/render/dashboard.ts";
import { eventJson, eventMessage } from "../../lib/render/events.ts";
import { renderLine } from "../../lib/render/line.ts";
import { renderMenuBar } from "../../lib/render/menu_bar.ts";
import { renderPrometheus } from "../../lib/render/prometheus.ts";
import { renderSnapshot } from "../../lib/render/snapshot.ts";
import { statusRows } from "../../lib/render/status.ts";
import { failure, fakeZenMux } from "../support/fake_zenmux.ts";
import { ledgerOf } from "../support/ledger.ts";
import { balance, DAY, HOUR, subscription } from "../support/samples.ts";
import { keyOf, NOW } from "../support/sandbox.ts";

const RESETS = {
  "5h": NOW + HOUR,
  "7d": NOW + DAY,
  "1d": Date.parse("2026-04-23"),
};

/** A running plan is the use of its two windows. */
const PLANS = [
  ...[0.1, 0.72, 1].flatMap((short) =>
    [0.1, 0.92, 1].map((week) => ({ "5h": short, "7d": week }))
  ),
  "none",
  "free",
  "expired",
  "fails",
];

const STATES = Object.entries({
  plan: PLANS,
  extraUsage: [undefined, true, false],
  budget: ["none", "open", "spent", "fails"],
  credit: [50, 2, -0.4, "fails"],
  minimum: [undefined, 5],
  health: ["healthy", "monitored", "banned"],
}).reduce(
  (states, [key, values]) =>
    states.flatMap((state) => values.map((one) => ({ ...state, [key]: one }))),
  [{}],
);

function subscriptionOf({ plan, health }) {
  const { "5h": short = 1, "7d": week = 0.92 } = plan;
  const data = subscription(NOW, [short, HOUR], [week, DAY]);
  const changed = {
    none: { plan: null, quota_5_hour: null, quota_7_day: null },
    free: { plan: { tier: "free" } },
    expired: { plan: { ...data.plan, expires_at: "2026-04-01T00:00:00Z" } },
  };
  return { ...data, ...changed[plan], account_status: health };
}

async function monitorOf(state, options = { showsCredit: true }) {
  const { plan, extraUsage, budget, credit, minimum } = state;
  const down = () => failure(503, "Down");
  const handler = fakeZenMux({
    [keyOf("a")]: {
      "subscription/detail": plan === "fails" ? down : subscriptionOf(state),
      "payg/balance": credit === "fails" ? down : balance(credit, 0),
      ledger: ledgerOf([[NOW, budget === "spent" ? 10 : 0.1]]),
      ...budget === "fails" && { cost: down },
    },
  }, () => NOW);
  const account = {
    name: "a",
    provider: "zenmux",
    apiKey: keyOf("a"),
    extraUsage,
    budget: budget === "none" ? undefined : { day: 10 },
    minBalance: minimum && [{ amount: minimum, currency: "USD" }],
  };
  const fetch = async (url, init) => await handler(new Request(url, init));
  const transport = { timeoutMs: 60_000, fetch };
  const monitor = new Monitor(
    { accounts: [account], warnAt: {}, transport, concurrency: 1 },
    { now: () => NOW, steady: () => 0 },
    options,
  );
  await monitor.refresh();
  return monitor;
}

/** The right answers, from the state alone. */
function answersFor({ plan, extraUsage, budget, credit, minimum, health }) {
  const isRead = plan !== "fails";
  const hasPlan = typeof plan === "object";
  const isPlanless = isRead && !hasPlan;
  const isBanned = isRead && health === "banned";
  const spent = ["7d", "5h"].find((name) => plan[name] === 1);
  const high = plan["7d"] === 0.92 ? "7d" : plan["5h"] === 0.72 && "5h";

  let payer = "plan";
  if (!isRead) payer = "unknown";
  else if (isBanned) payer = "nobody";
  else if (isPlanless) payer = "credit";
  else if (spent) {
    payer = { true: "credit", false: "nobody" }[extraUsage] ?? "unknown";
  }

  const isCreditRead = isRead && (payer === "credit" || isPlanless || minimum);
  const isOut = payer === "credit" && credit === -0.4;
  const isLow = isRead && minimum && credit < minimum;

  let block = null;
  if (isBanned) block = ["account", true, null];
  else if (spent && !extraUsage) {
    block = ["quota", extraUsage === false, RESETS[spent]];
  } else if (isOut) block = ["credit", false, RESETS[spent] ?? null];
  else if (budget === "spent") block = ["budget", false, RESETS["1d"]];

  const lacksPlan = isPlanless && budget === "none" && !minimum;
  const isUnread = !isRead || budget === "fails" ||
    (minimum || isPlanless) && credit === "fails";
  let severity = "ok";
  if (isBanned || spent && !extraUsage || budget === "spent") {
    severity = "critical";
  } else if (!isRead) severity = "unknown";
  else if (spent || high || isOut || isLow || health === "monitored") {
    severity = "warning";
  } else if (isUnread || lacksPlan) severity = "unknown";

  // Of two windows that block, the one that resets later limits more.
  let worst = spent || high;
  if (budget === "spent" && (spent !== "7d" || extraUsage)) worst = "1d";

  const isFailed = isUnread || isBanned || isOut || isLow ||
    budget === "spent";
  const isFull = spent || plan["7d"] === 0.92;
  const canPay = (extraUsage || isPlanless) && credit > 0;
  return {
    payer,
    block,
    severity,
    worst,
    isBlocked: Boolean(spent) && extraUsage === false && !isBanned,
    isOnCredit: Boolean(spent) && extraUsage === true && !isBanned,
    isPlanFilling: hasPlan && !spent && !isBanned,
    isCreditUnread: Boolean(isCreditRead) && credit === "fails",
    isCreditShown: Boolean(isCreditRead) && credit !== "fails",
    passes: !isFailed && !isFull && !lacksPlan,
    passesIfPaid: !isFailed && (Boolean(canPay) || !isFull && !lacksPlan),
  };
}

function assertStanding(standing, right) {
  const { payer, block, severity, binding, windows } = standing;
  assertEquals(
    [payer, block && [block.by, block.isCertain, block.until], severity],
    [right.payer, right.block, right.severity],
  );
  if (right.worst) assertEquals(binding.name, right.worst);
  for (const { forecast } of windows.filter(({ kind }) => kind === "plan")) {
    assertEquals(forecast !== null, right.isPlanFilling);
  }
}

/** `check` makes its own choice of whether to read the credit. */
async function passes(state, limits) {
  const needsCredit = (standing) => dependsOnCredit(standing, limits);
  const [standing] = (await monitorOf(state, { needsCredit })).standings();
  return isPass(judge(standing, limits));
}

function viewsOf(standing) {
  const view = { columns: null, color: false };
  const style = { toCharset: String, color: true };
  const screen = { standings: [standing], recent: [], rows: 50 };
  const { event } = eventOf({ findings: [] }, standing, { now: NOW });
  return {
    json: statusDocument([standing], NOW).accounts[0],
    alert: event && eventJson(event, NOW)[0],
    waybar: JSON.parse(renderLine([standing], { ...style, format: "waybar" })),
    metrics: renderPrometheus([standing]).join("\n"),
    snapshot: renderSnapshot(standing, view).join("\n"),
    status: statusRows([standing], view).join("\n"),
    watch: renderDashboard(screen, { ...view, columns: 500 }).join("\n"),
    line: renderLine([standing], { ...style, format: "plain" }),
    menu: renderMenuBar([standing], style),
    alerts: event ? eventMessage(event) : "",
  };
}

function assertViews(standing, right, state) {
  const { json, alert, waybar, metrics, ...texts } = viewsOf(standing);
  const { snapshot, status, watch, line, alerts } = texts;
  const { severity, worst } = right;
  assertEquals([json.severity, waybar.class], [severity, severity]);
  assertEquals(alert?.severity ?? severity, severity);
  assert(metrics.includes(`severity="${severity}"} 1`));
  for (const text of [status, watch]) {
    assert(text.startsWith(`a  ${severity.toUpperCase()}`), text);
  }

  const isBanned = right.block?.[0] === "account";
  for (const text of Object.values(texts)) {
    assertEquals(/blocked/i.test(text), right.isBlocked, text);
    assertEquals(/on paid credit/.test(text), right.isOnCredit, text);
    assertEquals(/banned/.test(text), isBanned, text);
    if (!right.isPlanFilling) assert(!/(5h|7d)[^\n·;]*(lasts|runs)/.test(text));
  }
  for (const { name, pace } of json.windows) {
    if (name !== "1d") assertEquals(pace !== null, right.isPlanFilling);
  }
  assertEquals(/runs out/.test(status), /runs out/.test(alerts));

  if (worst && alert.window) assertEquals(alert.window, worst);
  if (worst && !isBanned) {
    assert(new RegExp(`${worst} [^·]*↻`).test(line), line);
    assert(new RegExp(`${worst} [^·]*resets in`).test(status), status);
  }
  if (isBanned) assert(!/↻|resets in|until/.test(line + status + json.reason));

  const dollars = Math.abs(state.credit).toFixed(2);
  for (const text of [snapshot, status, watch, line]) {
    const shown = new RegExp(`\\$${dollars}(?! [/o])`).test(text);
    assertEquals(shown, right.isCreditShown, text);
    const unread = /credit cannot be read|balance server error/.test(text);
    // The line has room for one mark, and the spending's comes first.
    if (text !== line || state.budget !== "fails") {
      assertEquals(unread, right.isCreditUnread, text);
    }
  }
  assertEquals(json.credit !== null, right.isCreditShown);
  assertEquals(json.credit_error !== null, right.isCreditUnread);
}

/** What the hook sees for a call that is paid as it goes, or is covered. */
function assertViewpoints(monitor, right, { budget }) {
  const [paying] = monitor.standings({ ignoresPlan: true });
  const isBanned = right.block?.[0] === "account";
  assertEquals(
    [paying.payer, paying.error, paying.windows.map(({ name }) => name)],
    [isBanned ? "nobody" : "credit", null, budget === "none" ? [] : ["1d"]],
  );
  const [covered] = monitor.standings({ ignoresBudget: true });
  assertEquals([covered.payer, covered.spending], [right.payer, undefined]);
  assert(covered.block?.by !== "budget");
}

Deno.test("each state has the right standing, and every view agrees", async () => {
  for (const state of STATES) {
    const monitor = await monitorOf(state);
    const [standing] = monitor.standings();
    const right = answersFor(state);
    try {
      assertStanding(standing, right);
      assertViews(standing, right, state);
      assertViewpoints(monitor, right, state);
      assertEquals([
        await passes(state, { max: 90 }),
        await passes(state, { max: 90, allowPaid: true }),
      ], [right.passes, right.passesIfPaid]);
    } catch (cause) {
      throw new Error(`In the state ${JSON.stringify(state)}`, { cause });
    }
  }
});
