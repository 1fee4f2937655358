import type { Command } from 'commander';
import { CONFIG_ONLY } from '../../conventions/index.ts';
import { BelfryError, messageOf, likelyTypo } from '../../errors/index.ts';
import type { Config } from '../../mvc/index.ts';
import { warn } from '../output/terminal.ts';

type Definition = NonNullable<NonNullable<Config['commands']>[string]>;

/**
 * Adds the commands from the config key `commands`. If the application fails to load, help for the built-in commands
 * still works.
 */
export async function addModuleCommands(
  program: Command,
  args: readonly string[],
  root: string | undefined,
): Promise<void> {
  const namesCommand = args.length > 0 && !args[0]!.startsWith('-');
  const wantsHelp = !namesCommand || args[0] === 'help';
  if (root === undefined) {
    if (namesCommand) program.showHelpAfterError('This is not a Belfry application, so no module adds commands here.');
    return;
  }
  let config: Config;
  try {
    config = await (await import('./open-application.ts')).readConfig(root);
  } catch (error) {
    const note = `The commands of modules are missing, because the application does not load:\n${messageOf(error)}`;
    if (wantsHelp) warn(note);
    else if (isTypoOfBuiltIn(program, args[0]!)) program.showHelpAfterError(note);
    else throw error;
    return;
  }
  program.commandsGroup('Commands of modules:');
  for (const [name, definition] of Object.entries(config.commands ?? {})) {
    if (definition === null) continue;
    if (name === 'help' || program.commands.some((command) => command.name() === name))
      warn(`A module's command "${name}" can never run, because Belfry has a command of that name.`);
    else addCommand(program, name, definition, root);
  }
}

function isTypoOfBuiltIn(program: Command, name: string): boolean {
  return (
    likelyTypo(
      name,
      program.commands.map((command) => command.name()),
    ) !== undefined
  );
}

function addCommand(program: Command, name: string, definition: Definition, root: string): void {
  const command = program.command(name).description(definition.description ?? '');
  try {
    if (definition.arguments) command.arguments(definition.arguments);
    for (const [flags, description] of Object.entries(definition.options ?? {})) command.option(flags, description);
  } catch (cause) {
    throw new BelfryError('BELFRY_INVALID_CONFIG', `The command "${name}" is not well described: ${messageOf(cause)}`, {
      hint: 'Arguments look like "<email> [name]", and a flag looks like "--limit <count>".',
    });
  }
  const example = definition.example ?? `belfry ${name} ${definition.arguments ?? ''}`.trim();
  command.addHelpText('after', `\nExample:\n  ${example}`).action(async () => {
    const { runCommand, runWithoutServices } = await import('./run-command.ts');
    const input = { args: command.args, options: command.opts() };
    if (CONFIG_ONLY in Object(definition.handler) && (await runWithoutServices(root, name, input))) return;
    process.exitCode = await runCommand(root, name, input);
  });
}
