import type { Command } from 'commander';

/**
 * Rewrites the arguments so that `help make module` means `make module --help`, and so that asking for help on an
 * unknown command suggests the nearest name. Otherwise Commander prints the parent command's help in both cases.
 */
export function resolveCommandPath(program: Command, args: readonly string[]): readonly string[] {
  const path: string[] = [];
  let command: Command | undefined = program;
  let wantsHelp = false;
  for (const arg of args) {
    if (command.commands.length === 0 || arg.startsWith('-')) break;
    if (arg === 'help') {
      wantsHelp = true;
      continue;
    }
    path.push(arg);
    command = command.commands.find((each) => each.name() === arg);
    if (command === undefined) return path;
  }
  return wantsHelp ? [...path, '--help'] : args;
}
