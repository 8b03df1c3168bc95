import type { Context } from "../context.ts";
import { EXIT, exitCodeOfAccounts } from "../errors.ts";
import { jsonText } from "../render/json.ts";
import { renderPrometheus } from "../render/prometheus.ts";
import { renderStatus } from "../render/status.ts";
import { statusDocument } from "../render/status_document.ts";
import type { Input } from "./shared/input.ts";
import { logIfWanted } from "./shared/logging.ts";
import { Monitor } from "./shared/monitor.ts";
import { printLines, tell, viewOf } from "./shared/output.ts";
import { openSession } from "./shared/session.ts";

export async function run(input: Input, context: Context): Promise<number> {
  const isJson = input.get("format") === "json" ||
    input.oneOf("json", "format") === "json";
  const session = await openSession(input, context);
  const monitor = new Monitor(session, context);
  await monitor.refresh();

  const statuses = monitor.statuses();
  const document = statusDocument(statuses, context.now());
  if (isJson) {
    context.stdout(jsonText(document));
  } else if (input.get("format") === "prometheus") {
    printLines(context, renderPrometheus(statuses));
  } else {
    printLines(context, renderStatus(statuses, viewOf(input, context)));
  }

  const problem = logIfWanted(document, { input, ...session }, context);
  if (problem) tell(context, problem);
  return problem ? EXIT.other : exitCodeOfAccounts(statuses);
}
