// One round of each kind of measurement, with a result for each subject. Every round has new processes, so that no lucky compilation decides.
import { once } from 'node:events';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { liveConnections } from './live.js';
import { HEADERS, measureIn, startLoad, startNode, startServer, stop } from './processes.js';

const WARM_UP_SECONDS = 3;
const LATENCY_MS = 1000;
const TURN_MS = 100;

/** Requests per CPU second, p99 latency and peak memory of each server. */
export async function throughput(subjects, seconds) {
  const servers = [];
  try {
    for (const subject of subjects) servers.push({ ...subject, ...(await startServer(subject.server)) });
    await checkAnswers(servers);
    await loadInTurns(servers, WARM_UP_SECONDS);
    const before = await Promise.all(servers.map((server) => server.usage()));
    const counts = await loadInTurns(servers, seconds);
    const after = await Promise.all(servers.map((server) => server.usage()));
    const results = [];
    for (const [index, server] of servers.entries()) {
      const perCpuSecond = counts[index] / (after[index].cpuSeconds - before[index].cpuSeconds);
      results.push({ perCpuSecond, p99Ms: await latency(server), megabytes: after[index].peakMegabytes });
    }
    return results;
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

/** All servers that do the same `work` must give the same body. */
async function checkAnswers(servers) {
  const bodies = new Map();
  for (const { server, address, path, status = 200, work } of servers) {
    const response = await fetch(address + path, { headers: HEADERS });
    const body = await response.text();
    if (!bodies.has(work)) bodies.set(work, body);
    if (response.status !== status || body !== bodies.get(work))
      throw new Error(`${server.join(' ')} answered ${response.status}: ${body}`);
  }
}

/**
 * Loads one server at a time, for `seconds` each, and gives the requests that each has served. A shared machine's speed can
 * halve from one second to the next, so the turns are short enough for all servers to meet the same conditions.
 */
async function loadInTurns(servers, seconds) {
  const loads = [];
  const counts = [];
  const turns = (seconds * 1000) / TURN_MS;
  for (let turn = 1; turn <= turns; turn++) {
    for (const [index, server] of servers.entries()) {
      (loads[index] ??= startLoad(server)).resume();
      await sleep(TURN_MS);
      if (turn < turns) loads[index].pause();
      else counts[index] = (await finishLoad(loads[index], server)).requests;
    }
  }
  return counts;
}

/** A load of its own, because a pause would count as latency. */
async function latency(server) {
  const load = startLoad(server);
  await sleep(LATENCY_MS);
  return (await finishLoad(load, server)).p99Ms;
}

async function finishLoad(load, { server, status = 200 }) {
  const report = await load.finish();
  if (report.refused !== (status === 200 ? 0 : report.requests))
    throw new Error(`${server.join(' ')} refused ${report.refused} of ${report.requests} requests.`);
  return report;
}

/** From starting the process until it has answered a request. */
async function startUp({ server: args, path }) {
  const port = await freePort();
  const started = performance.now();
  const child = startNode(args, { pin: false, env: { PORT: String(port) }, stdio: ['ignore', 'ignore', 'inherit'] });
  try {
    while ((await statusOf(`http://127.0.0.1:${port}${path}`)) !== 200) {
      if (child.exitCode !== null || performance.now() - started > 20_000)
        throw new Error(`${args.join(' ')} did not answer.`);
      await sleep(2);
    }
    return { milliseconds: performance.now() - started };
  } finally {
    await stop(child);
  }
}

const oneByOne = (measure) => async (subjects) => {
  const results = [];
  for (const subject of subjects) results.push(await measure(subject));
  return results;
};

export const startUps = oneByOne(startUp);
export const liveStreams = oneByOne(liveConnections);
export const scripts = oneByOne(({ args }) => measureIn(args));

/** The scripts share a core for the same seconds, and so meet the same conditions. Each counts its own CPU time. */
export const scriptsTogether = (subjects, seconds) =>
  Promise.all(subjects.map(({ args }) => measureIn([...args, String(seconds)])));

function statusOf(url) {
  return new Promise((resolve) => {
    get(url, { headers: HEADERS, agent: false }, (response) => resolve(response.resume().statusCode)).on(
      'error',
      resolve,
    );
  });
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
