import { Command } from 'commander';
import { manifestOf } from './environment/installation.ts';
import { optionsFileOf, requireRoot, requireSources } from './environment/project.ts';
import { addMakeResourceCommand } from './scaffold/resource/command.ts';

const ENVIRONMENT = `
Environment:
  PORT        the port to listen on; 0 takes any free one (default: 3000)
  HOST        the address to listen on (default: 127.0.0.1)`;

const KINDS = [
  ['module', 'write a module with a page and a test, and list it', 'blog'],
  ['controller', 'write a controller with a template and a test, and route to it', 'post --module blog'],
  ['listener', 'write a listener with a test, and attach it', 'audit --module blog'],
  ['service', 'write a service with a test, and provide it', 'mailer --module blog'],
  ['guard', 'write a guard with a test, and attach it', 'office --target PostController'],
  ['command', 'write a command with a test, and list it', 'posts:import --module blog'],
  ['migration', 'write a migration, and list it', 'add-summary-to-posts --module blog'],
] as const;

/** The flags of a kind beyond `--module`. */
const FLAGS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  controller: { '--api': 'write a JSON endpoint instead of a page' },
  listener: {
    '--event <name>': 'the event to listen to (default: "finish", or "dispatch" with a target)',
    '--target <name>': "whose event it is: a module's name, or the class of a controller or a service",
    '--queued': 'run it in the background',
    '--schedule <cron>': 'run it at set times, such as "0 3 * * *"',
    '--time-zone <name>': 'the time zone of the schedule (default: "UTC")',
  },
  guard: { '--target <name>': "what it covers: a module's name or a controller's class (default: its module)" },
};

const TYPE_COMMANDS = [
  ['types', 'write .belfry/, the types of routes, events and templates'],
  ['typecheck', 'refresh .belfry/, and check the types of code and templates'],
] as const;

/**
 * Defines the commands. Each command loads its code only when it runs, and the application is loaded only if `args`
 * need it.
 */
export async function createProgram(args: readonly string[], root: string | undefined): Promise<Command> {
  const program = new Command('belfry')
    .description('Create, run, build and inspect a Belfry application.')
    .version(manifestOf().version, '-v, --version', 'show the version of Belfry')
    .helpOption('-h, --help', 'show help')
    .helpCommand('help [command]', 'show help for a command')
    .enablePositionalOptions()
    .addHelpText('after', examples('belfry new my-site', 'belfry make module blog', 'belfry help make'));
  const isCommandKnown = (): boolean =>
    ['-v', '--version'].includes(args[0]!) || program.commands.some((command) => command.name() === args[0]);

  addScaffoldCommands(program, root);
  addServerCommands(program, root);
  if (isCommandKnown()) return program;

  // Every other command loads the application.
  if (root !== undefined && optionsFileOf(root)?.endsWith('.ts'))
    await (await import('./run/preload.ts')).preloadAddons(root);
  const { addInspectionCommands } = await import('./inspect/index.ts');
  addInspectionCommands(program, async (work, isCheck) => {
    const found = requireRoot(root);
    return (await import('./run/inspect-application.ts')).inspectApplication(found, work, isCheck);
  });
  if (isCommandKnown()) return program;

  const { addModuleCommands } = await import('./run/module-commands.ts');
  // `belfry add` may be what repairs an application that does not load.
  await addModuleCommands(program, args, root).catch((error: unknown) => {
    if (args[0] !== 'add') throw error;
  });
  addAddCommand(program, root);
  addTypeCommands(program, root);
  return program;
}

function addScaffoldCommands(program: Command, root: string | undefined): void {
  program
    .command('new')
    .description('create an application')
    .argument('<dir>', 'a folder that is empty or does not exist yet')
    .option('--api', 'a JSON API, with no views and no sessions')
    .option('--no-install', 'do not run npm install')
    .addHelpText('after', examples('belfry new my-site', 'belfry new my-api --api'))
    .action(async (dir: string, options: { install: boolean; api?: boolean }) =>
      (await import('./scaffold/new-application.ts')).newApplication(dir, options),
    );

  const make = program
    .command('make')
    .description('write a part of the application, such as a module or a listener')
    .addHelpText('after', examples('belfry make module blog', 'belfry make controller post --module blog'));
  make
    .command('auth')
    .description('write accounts: register, log in and out, change and reset a password')
    .option('--no-install', 'do not run npm install')
    .addHelpText('after', examples('belfry make auth'))
    .action(async (options: { install: boolean }) =>
      (await import('./scaffold/make-auth.ts')).makeAuth(requireSources(root), options),
    );
  for (const [kind, description, example] of KINDS) {
    const command = make
      .command(kind)
      .description(description)
      .argument('<name>', 'BlogPost, blog-post and blog_post mean the same')
      .addHelpText('after', examples(`belfry make ${kind} ${example}`))
      .action(async (name: string, options: { module?: string }) =>
        (await import('./make/make.ts')).make(requireSources(root), kind, name, options),
      );
    if (kind !== 'module')
      command.option('-m, --module <name>', 'its module (default: the one you are in, or else "application")');
    for (const [flags, text] of Object.entries(FLAGS[kind] ?? {})) command.option(flags, text);
  }
  addMakeResourceCommand(make, root);
  make
    .command('package')
    .description('write a module as an npm package, with a build and a test')
    .argument('<name>', 'its name on npm, such as belfry-guestbook or @acme/guestbook')
    .option('--no-install', 'do not run npm install')
    .addHelpText('after', examples('belfry make package @acme/guestbook'))
    .action(async (name: string, options: { install: boolean }) =>
      (await import('./make/make-package.ts')).makePackage(root && requireSources(root), name, options),
    );
}

function addServerCommands(program: Command, root: string | undefined): void {
  program
    .command('dev')
    .description('serve for development, and restart on every change')
    .addHelpText('after', `${ENVIRONMENT}\n${examples('PORT=8080 belfry dev')}`)
    .action(async () => (await import('./dev/dev.ts')).dev(requireSources(root)));
  program
    .command('start')
    .description('serve the application')
    .addHelpText('after', `${ENVIRONMENT}\n${examples('PORT=8080 HOST=0.0.0.0 belfry start')}`)
    .action(async () => (await import('./run/start.ts')).start(requireRoot(root)));
  program
    .command('build')
    .description('write build/, which runs on plain Node')
    .addHelpText('after', examples('belfry build && node build/server.js'))
    .action(async () => (await import('./build/build.ts')).build(requireSources(root)));
}

/** This is added late, because a module's command of the same name replaces it. */
function addAddCommand(program: Command, root: string | undefined): void {
  if (program.commands.some((command) => command.name() === 'add')) return;
  program
    .command('add')
    .helpGroup('Commands:')
    .description('install an add-on or a module, and list it')
    .argument('<name>', 'an add-on such as "mail", the name of a package, or the path of a tarball')
    .option('--no-install', 'do not run npm install')
    .addHelpText('after', examples('belfry add mail', 'belfry add @acme/blog', 'belfry add ../blog-1.0.0.tgz'))
    .action(async (name: string, options: { install: boolean }) =>
      (await import('./scaffold/add.ts')).add(requireSources(root), name, options),
    );
}

/** These are added last, because a module's command of the same name replaces them. */
function addTypeCommands(program: Command, root: string | undefined): void {
  for (const [name, description] of TYPE_COMMANDS) {
    if (program.commands.some((command) => command.name() === name)) continue;
    program
      .command(name)
      .helpGroup('Commands:')
      .description(description)
      .addHelpText('after', examples(`belfry ${name}`))
      .action(async () => (await import('./types/commands.ts'))[name](requireSources(root)));
  }
}

function examples(...lines: string[]): string {
  return `\n${lines.length === 1 ? 'Example' : 'Examples'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
