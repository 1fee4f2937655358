// npm run bench [-- <suite>... --rounds 5 --seconds 3]. The method is described in docs/performance.md.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { isPinned } from './processes.js';
import { SUITES } from './suites.js';

const FIGURES = {
  perCpuSecond: 'per CPU second',
  p99Ms: 'p99 ms',
  megabytes: 'MB',
  milliseconds: 'ms',
  cpuMs: 'CPU ms',
  kilobytesEach: 'kB each',
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '3' },
    only: { type: 'string', default: '' },
  },
});
const [rounds, seconds] = [Number(values.rounds), Number(values.seconds)];
const chosen = positionals.length > 0 ? positionals : Object.keys(SUITES);

function fail(message) {
  console.error(message);
  process.exit(1);
}

function prepare() {
  const run = (file, ...args) =>
    spawnSync(file, args, { cwd: import.meta.dirname, stdio: ['ignore', 2, 2] }).status === 0 ||
    fail(`${file} failed.`);
  if (![rounds, seconds].every((count) => Number.isInteger(count) && count >= 1))
    fail('--rounds and --seconds take whole numbers from 1.');
  for (const name of chosen)
    if (!Object.hasOwn(SUITES, name))
      fail(`There is no suite "${name}". Choose from ${Object.keys(SUITES).join(', ')}.`);
  if (spawnSync('wrk', ['-v']).error) fail('The benchmark needs wrk: "apt-get install wrk" or "brew install wrk".');
  if (!existsSync(join(import.meta.dirname, 'node_modules'))) run('npm', 'ci', '--ignore-scripts');
  run(process.execPath, '../node_modules/typescript/bin/tsc', '-p', '.');
  run(process.execPath, '../dist/cli/bin.js', 'build');
}

function summary(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  const show = (number) =>
    number.toLocaleString(
      'en',
      number < 100 ? { minimumFractionDigits: 2, maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 },
    );
  return `${show(median)} (${show(sorted[0])} to ${show(sorted.at(-1))})`;
}

async function runSuite(name, { measure, subjects, ratios }) {
  const labels = Object.keys(subjects).filter((label) => new RegExp(values.only).test(label));
  const results = new Map(labels.map((label) => [label, []]));
  for (let round = 0; round < rounds; round++) {
    process.stderr.write(`${name}: round ${round + 1} of ${rounds}\n`);
    // Every other round runs backwards, so that a machine that drifts favours nobody.
    const order = round % 2 ? labels.toReversed() : labels;
    const measured = await measure(
      order.map((label) => subjects[label]),
      seconds,
    );
    for (const [index, label] of order.entries()) results.get(label).push(measured[index]);
  }
  console.log(`\n${name}: median (range) of ${rounds} rounds`);
  for (const [label, all] of results) {
    console.log(
      `  ${label.padEnd(28)}${Object.keys(all[0])
        .map((figure) => `${summary(all.map((each) => each[figure]))} ${FIGURES[figure]}`)
        .join(';  ')}`,
    );
  }
  for (const [subject, peer, figure] of ratios.filter(([a, b]) => results.has(a) && results.has(b))) {
    const byRound = results.get(subject).map((result, round) => result[figure] / results.get(peer)[round][figure]);
    console.log(`  ratio, ${FIGURES[figure]}: ${subject} / ${peer} = ${summary(byRound)}`);
  }
}

// An exit ends the loads that are paused.
process.on('SIGINT', () => process.exit(130));
prepare();
console.log(
  `Node ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}, ${isPinned ? 'server and load on a core each' : 'not pinned'}`,
);
for (const name of chosen) await runSuite(name, SUITES[name]);
