// Finds instructions that would fetch the package named `belfry` from the public registry. That package is another project.

const COMMAND = /(?<![\w./-])(?=(npx|pnpx|bunx|npm|pnpm|yarn|bun)[ \t]+([^\n`;&|#<]*))/g;
const RUNNERS = ['npx', 'pnpx', 'bunx'];
const RUN_COMMANDS = ['exec', 'x', 'dlx', 'create', 'init'];
const INSTALL_COMMANDS = ['install', 'i', 'add', 'update', 'up', 'upgrade'];
/** Flags whose value is the next argument. The value of `--package` is a package, so it is not listed. */
const FLAGS_WITH_VALUE = ['--prefix', '--workspace', '-w', '--dir', '-C', '--cwd', '--filter', '--registry', '--cache'];
const DEPENDENCIES = /["']?\b(dependencies|(?:dev|optional|peer)Dependencies)["']?\s*:\s*\{((?:\{\{\w+\}\}|[^{}])*)\}/g;
/** A version that is a path, a URL or a git repository. */
const NOT_FROM_REGISTRY = /^(?:(?:file|link|portal|workspace|https?|github|git(?:\+\w+)?):|\.{0,2}\/|~\/)/;

/** Returns the line number and the text of each such command or dependency in a page or a template. */
export function registryReferences(text) {
  return [...commandsIn(text), ...dependenciesIn(text)]
    .map(({ index, found }) => ({ line: text.slice(0, index).split('\n').length, found }))
    .toSorted((a, b) => a.line - b.line);
}

function commandsIn(text) {
  // A command can continue after a backslash, and inline code can wrap. The offsets stay the same.
  const joined = text
    .replaceAll('\\\n', '  ')
    .replaceAll(/(?<!`)`[^`]+`(?!`)/g, (code) => (code.includes('\n\n') ? code : code.replaceAll('\n', ' ')));
  return [...joined.matchAll(COMMAND)]
    .filter(([, program, rest]) => packagesOf(program, rest).some(isRegistryBelfry))
    .map(({ 1: program, 2: rest, index }) => ({ index, found: `${program} ${rest.trim().replaceAll(/\s+/g, ' ')}` }));
}

/** The packages that a command would fetch. */
function packagesOf(program, rest) {
  const words = rest.split(/\s+/).map((word) => word.replaceAll(/^["']|["'.,)]+$/g, ''));
  const args = words
    .map((word) => word.replace(/^(?:--package|-p)=/, ''))
    .filter((word, index) => word !== '' && !word.startsWith('-') && !FLAGS_WITH_VALUE.includes(words[index - 1]));
  if (RUNNERS.includes(program)) return args.slice(0, 1);
  const [command, ...packages] = args[0] === 'global' ? args.slice(1) : args;
  if (INSTALL_COMMANDS.includes(command)) return packages;
  // Unlike npm, pnpm and yarn run only an installed program with `exec`.
  const fetches = RUN_COMMANDS.includes(command) && (command !== 'exec' || program === 'npm');
  return fetches ? packages.slice(0, 1) : [];
}

function isRegistryBelfry(specifier) {
  const match = /(?:^|npm:)belfry(?:@(.*))?$/.exec(specifier);
  return match !== null && !NOT_FROM_REGISTRY.test(match[1] ?? '');
}

function dependenciesIn(text) {
  // npm installs a missing peer from the registry, unless the peer is optional or a local copy is installed.
  const isPeerSafe = /"belfry"\s*:\s*(?:\{\s*"optional"\s*:\s*true|"file:)/.test(text);
  return [...text.matchAll(DEPENDENCIES)]
    .filter(([, section]) => section !== 'peerDependencies' || !isPeerSafe)
    .flatMap(({ 0: whole, 1: section, index }) =>
      [...whole.matchAll(/["']?([\w@/.-]+)["']?\s*:\s*["']([^"']*)["']/g)]
        .filter(([, name, version]) => isRegistryBelfry(`${name}@${version}`))
        .map((entry) => ({ index: index + entry.index, found: `${entry[0]} in ${section}` })),
    );
}
