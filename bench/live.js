// Holds many live connections to one server, and measures its memory and how long one event takes to reach them all.
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { startServer } from './processes.js';

const AT_ONCE = 100;
const EVENTS = 5;
/** Long enough for each stream to get a heartbeat, and to have its guard asked again. */
const RECHECK_MS = 30_000;
/** About what a browser sends, because the server keeps the request for as long as the stream. */
const REQUEST = [
  'GET /_live?channel=news HTTP/1.1',
  'Host: 127.0.0.1',
  'Accept: text/event-stream',
  'Accept-Encoding: gzip, deflate, br, zstd',
  'Accept-Language: en-GB,en;q=0.9',
  'Cache-Control: no-cache',
  'User-Agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/130.0.0.0 Safari/537.36',
  '\r\n',
].join('\r\n');

/** Memory is the growth of the process's peak resident size. The time is that of the slowest of several events. */
export async function liveConnections({ server: args, connections }) {
  const server = await startServer(args);
  const sockets = [];
  let onEvent;
  const open = () =>
    new Promise((resolve, reject) => {
      const socket = connect(Number(new URL(server.address).port), '127.0.0.1');
      sockets.push(socket);
      socket.on('error', (error) => reject(new Error(`${error.message}. Is "ulimit -n" above ${connections}?`)));
      socket.once('data', (head) => (head.includes('HTTP/1.1 200') ? resolve() : reject(new Error(String(head)))));
      socket.on('data', (chunk) => chunk.includes('event: news.published') && onEvent());
      socket.write(REQUEST);
    });
  try {
    const before = await server.usage();
    while (sockets.length < connections) await Promise.all(Array.from({ length: AT_ONCE }, open));
    await sleep(RECHECK_MS);
    const idle = await server.usage();
    let milliseconds = 0;
    for (let event = 0; event < EVENTS; event++) {
      let waiting = connections;
      const reached = new Promise((resolve) => (onEvent = () => --waiting === 0 && resolve()));
      const started = performance.now();
      await Promise.all([fetch(`${server.address}/publish`), reached]);
      milliseconds = Math.max(milliseconds, performance.now() - started);
    }
    const after = await server.usage();
    return {
      kilobytesEach: ((after.peakMegabytes - before.peakMegabytes) * 1024) / connections,
      milliseconds,
      cpuMs: ((after.cpuSeconds - idle.cpuSeconds) * 1000) / EVENTS,
    };
  } finally {
    await server.stop();
    for (const socket of sockets) socket.destroy();
  }
}
