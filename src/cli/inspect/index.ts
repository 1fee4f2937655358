import type { Command } from 'commander';
import type { Application } from '../../index.ts';
import type { Report } from './reports.ts';

type Reports = typeof import('./reports.ts');

/** Adds `events`, `routes`, `config`, `explain` and `check`. `withApplication` boots, runs the work, and closes. */
export function addInspectionCommands(
  program: Command,
  withApplication: <T>(work: (app: Application) => Promise<T>, isCheck: boolean) => Promise<T>,
): void {
  const add = (
    usage: string,
    description: string,
    examples: readonly string[],
    prepare: (reports: Reports, args: string[]) => (app: Application) => Promise<Report>,
  ): void => {
    const command = program.command(usage).description(description).option('--json', 'print JSON');
    command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  belfry ${example}`).join('\n')}`);
    command.action(async () => {
      const [reports, { Terminal }] = await Promise.all([import('./reports.ts'), import('./terminal.ts')]);
      const report = await withApplication(prepare(reports, command.args), command.name() === 'check');
      const text = command.opts().json
        ? JSON.stringify(report.data, undefined, 2)
        : report.lines(Terminal.of(process.stdout)).join('\n');
      command.configureOutput().writeOut!(`${text}\n`);
      if (report.failed) process.exitCode = 1;
    });
  };

  add(
    'events [name]',
    'list listeners in running order, and who attached them',
    ['events', 'events dispatch', 'events ProductController --json'],
    (reports, [name]) => reports.events(name),
  );
  add('routes', 'list routes in the order tried, and what each requires', ['routes --json'], (reports) =>
    reports.routes(),
  );
  add(
    'config [key]',
    'show the configuration, and who set each value',
    ['config', 'config viewManager.layout'],
    (reports, [key]) => reports.config(key),
  );
  add(
    'explain <method> [url]',
    'show what would run for a request, without running it',
    ['explain GET /products/7', 'explain POST https://admin.example.com/orders --json'],
    (reports, [method, url]) => reports.explain(method!, url),
  );
  add('check', 'report what would fail later or never run', ['check'], (reports) => reports.check());
}
