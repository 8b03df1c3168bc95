import type { Reply } from "./zenmux_client.ts";

/** The reply, with its data reshaped for rendering. `--json` is unaffected. */
export async function reshape<T, U>(
  pending: Promise<Reply<T>>,
  change: (data: T) => U,
): Promise<Reply<U>> {
  const reply = await pending;
  return { ...reply, data: change(reply.data) };
}
