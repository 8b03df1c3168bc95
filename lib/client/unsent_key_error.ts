import { ApiError } from "../errors.ts";
import { keyProblem, type Sender } from "../keys/key_problem.ts";
import { safeMessage } from "../keys/redact.ts";

/**
 * The error of an account whose key must not be sent, or `null` if it may be.
 */
export function unsentKeyError(account: Sender): ApiError | null {
  const problem = keyProblem(account);
  return problem && new ApiError(
    "auth",
    `Key not sent: ${problem.cause}. ${problem.fix}`,
    {
      brief: safeMessage(`key not sent: ${problem.cause}`),
      command: problem.command,
      isUnsent: true,
    },
  );
}
