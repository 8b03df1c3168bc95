/** A message that may end with a command for the user to paste. */
export interface Advice {
  message: string;
  /** The end of the message. No view splits it, and no advice follows it. */
  command?: string;
}

/** `For what requests cost, run: zenmux-usage cost`. */
export function adviceToRun(lead: string, command: string): Advice {
  return { message: `${lead}, run: ${command}`, command };
}
