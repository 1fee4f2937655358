// Times `belfry dev` in a copy of the shop, from saving a file until the page shows the change.
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startUps } from './measures.js';
import { startNode } from './processes.js';
import { copyShop, writeProject } from './typecheck.js';

const BIN = join(import.meta.dirname, '../dist/cli/bin.js');
/** A person reads the page before the next save. Meanwhile `belfry dev` checks the application and writes its types. */
const PAUSE_MS = 3000;
const PATIENCE_MS = 60_000;

/** A subject with a `server` is the peer, whose start is timed. */
export async function devReloads(subjects) {
  const results = [];
  for (const subject of subjects)
    results.push(subject.server ? (await startUps([subject]))[0] : await devReload(subject));
  return results;
}

/** `edit` returns the text of `file` with a mark in it, and the page at `path` must then show that mark. */
async function devReload({ file, edit, path }) {
  const root = mkdtempSync(join(tmpdir(), 'belfry-bench-dev-'));
  writeProject(root);
  copyShop(root);
  const env = { PORT: '0', DATA_DIR: join(root, 'data') };
  const child = startNode([BIN, 'dev'], { pin: false, cwd: root, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'exit');
  try {
    const [line] = await Promise.race([once(child.stdout, 'data'), ended]);
    child.stdout.resume();
    const url = /http:\S+/.exec(line)[0] + path;
    await untilShown(url, '');
    await sleep(PAUSE_MS);

    const mark = crypto.randomUUID();
    const text = edit(readFileSync(join(root, file), 'utf8'), mark);
    const restarting = once(child.stdout, 'data');
    const started = performance.now();
    writeFileSync(join(root, file), text);
    // A browser also asks only after the restart has begun. An earlier request would keep the old process alive.
    await restarting;
    await untilShown(url, mark);
    return { milliseconds: performance.now() - started };
  } finally {
    child.kill();
    await ended;
    rmSync(root, { recursive: true, force: true });
  }
}

async function untilShown(url, mark) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  for (;;) {
    const response = await fetch(url, { signal, headers: { connection: 'close' } });
    const body = await response.text();
    if (!response.ok) throw new Error(`${url} answered ${response.status}: ${body}`);
    if (body.includes(mark)) return;
    await sleep(2);
  }
}
