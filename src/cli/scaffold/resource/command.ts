import type { Command } from 'commander';
import { requireSources } from '../../environment/project.ts';
import type { ResourceOptions } from './resource.ts';

const HELP = `
Types:
  string, text, integer, money, boolean, date, file, a list of choices such as open,closed, or another resource

Examples:
  belfry make resource ticket title:string body:text due:date:optional urgent:boolean status:open,closed --owned
  belfry make resource comment text:text ticket:ticket --owned
  belfry make resource product name:string price:money photo:file:optional --api`;

export function addMakeResourceCommand(make: Command, root: string | undefined): void {
  make
    .command('resource')
    .description('write a module that lists, shows, creates, edits and deletes one kind of record')
    .argument('<name>', 'in the singular, such as ticket or blog-post')
    .argument('[fields...]', 'each is name:type, or name:type:optional')
    .option('--owned', 'require a login, and keep each user to their own records')
    .option('--api', 'write JSON endpoints instead of pages')
    .option('--plural <name>', 'the plural of the name, if the usual rules get it wrong')
    .option('--no-install', 'do not run npm install')
    .addHelpText('after', HELP)
    .action(async (name: string, fields: string[], options: ResourceOptions & { install: boolean }) =>
      (await import('./make-resource.ts')).makeResource(requireSources(root), name, fields, options),
    );
}
