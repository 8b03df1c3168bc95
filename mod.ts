/**
 * A typed client for the ZenMux Management API. It also loads the accounts of
 * the `zenmux-usage` command's config, and reads their status.
 *
 * @example Read a quota. Leave `fetch` out to ask the real service.
 * ```ts
 * import { ZenMuxClient } from "@kotoyuuko/zenmux-usage/mod";
 * import { assertEquals } from "@std/assert";
 *
 * const data = {
 *   plan: { tier: "pro" },
 *   quota_5_hour: { usage_percentage: "0.25" },
 *   quota_7_day: { usage_percentage: 0.5 },
 * };
 * const client = new ZenMuxClient("sk-mgmt-example", {
 *   fetch: () => Promise.resolve(Response.json({ success: true, data })),
 * });
 *
 * const reply = await client.subscription();
 * assertEquals(reply.data.quota_5_hour?.usage_percentage, 0.25);
 * ```
 *
 * @example Tell failures apart.
 * ```ts
 * import { ApiError, ZenMuxClient } from "@kotoyuuko/zenmux-usage/mod";
 * import { assert } from "@std/assert";
 *
 * const client = new ZenMuxClient("sk-mgmt-example", {
 *   fetch: () => Promise.resolve(new Response(null, { status: 403 })),
 * });
 *
 * const error = await client.balance().catch((error) => error);
 * assert(error instanceof ApiError && error.kind === "auth");
 * ```
 *
 * @example Load accounts. Leave `path` out to find the user's own.
 * ```ts
 * import { loadConfig } from "@kotoyuuko/zenmux-usage/mod";
 * import { assertEquals } from "@std/assert";
 *
 * const { accounts } = await loadConfig({ path: "config.example.yaml" });
 * assertEquals(accounts.map(({ name }) => name), ["personal"]);
 * ```
 *
 * @example Read the status of each account in a config.
 * ```ts
 * import { readStatus } from "@kotoyuuko/zenmux-usage/mod";
 * import { assertEquals } from "@std/assert";
 *
 * const data = {
 *   plan: { tier: "pro" },
 *   quota_5_hour: { usage_percentage: 0.92 },
 *   quota_7_day: { usage_percentage: 0.5 },
 * };
 * const { accounts } = await readStatus(
 *   { accounts: [{ name: "work", provider: "zenmux", apiKey: "sk-mgmt-1" }] },
 *   { fetch: () => Promise.resolve(Response.json({ success: true, data })) },
 * );
 * assertEquals(accounts[0]?.severity, "warning");
 * ```
 *
 * @module
 */
export {
  type Reply,
  ZenMuxClient,
  type ZenMuxClientOptions,
} from "./lib/client/zenmux_client.ts";
export type { Transport } from "./lib/client/send.ts";
export type {
  Balance,
  FlowRate,
  Generation,
  QuotaWindow,
  Subscription,
} from "./lib/client/zenmux_account.ts";
export type {
  Apps,
  EchoedDates,
  Leaderboard,
  MarketShare,
  ModelUsage,
  Performance,
  Ranked,
  StatisticsQuery,
  Timeseries,
  Trending,
} from "./lib/client/zenmux_statistics.ts";
export type {
  Cost,
  CostRows,
  Latency,
  Medians,
  ProviderUsage,
  Usage,
  UsageQuery,
  UsageRow,
} from "./lib/client/zenmux_usage.ts";
export {
  loadConfig,
  type LoadConfigOptions,
} from "./lib/config/load_config.ts";
export type { Config } from "./lib/config/types.ts";
export type {
  Account,
  AnthropicAccount,
  KeyProblem,
  VendorAccount,
  ZenMuxAccount,
} from "./lib/providers/account.ts";
export { ApiError, ConfigError, type FailureKind } from "./lib/errors.ts";
export { readStatus } from "./lib/monitor/read_status.ts";
export type { StatusDocument } from "./lib/quota/status_document.ts";
