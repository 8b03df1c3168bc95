import { selectAccounts } from "../accounts/select_accounts.ts";
import type { Command } from "../cli/command.ts";
import { takeInventory } from "../config/inventory.ts";
import { EXIT } from "../exit_codes.ts";
import { jsonText } from "../plain_text.ts";
import { renderInventory } from "../render/inventory.ts";
import { accountOptions, PI, SOURCE } from "./flags/accounts.ts";
import { AS_JSON, formatOf } from "./flags/output.ts";

const FLAGS = { ...SOURCE, ...PI, ...AS_JSON };

export const command: Command<typeof FLAGS> = {
  about: "It names each account's provider and origin, where its key comes " +
    "from, and what is wrong with it. No part of a key is shown.",
  flags: FLAGS,
  examples: ["", "--pi --json"],
  async run(flags, io) {
    const isJson = formatOf(flags) === "json";
    const options = accountOptions(flags);
    const { accounts, config } = await selectAccounts(options, io);
    const inventory = takeInventory(accounts, config, io.env);
    if (isJson) io.stdout(jsonText(inventory));
    else io.print(renderInventory(inventory, io.view()));
    return EXIT.ok;
  },
};
