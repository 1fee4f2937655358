import { connect } from 'node:net';
import { expect, it } from 'vitest';
import { scriptServer } from '../support/script-server.ts';

const CLIENTS = 1000;
const TEXT = 'x'.repeat(900_000);
const JSON_TYPE = 'application/json';
const sized = (type, body) => `Content-Type: ${type}\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
const REQUESTS = {
  'JSON text': sized(JSON_TYPE, `["${TEXT}"]`),
  'JSON that grows twentyfold': sized(JSON_TYPE, `[${'{},'.repeat(300_000)}{}]`),
  'chunked text': `Content-Type: text/plain\r\nTransfer-Encoding: chunked\r\n\r\n${TEXT.length.toString(16)}\r\n${TEXT}\r\n0\r\n\r\n`,
  'multipart text': sized(
    'multipart/form-data; boundary=b',
    `--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n${TEXT}\r\n--b--\r\n`,
  ),
};

it.each(Object.keys(REQUESTS))('a 256 MB heap survives 1,000 clients that each send 0.9 MB of %s', async (kind) => {
  const { address, lines, release, child } = await scriptServer(
    `async slowAction(e) { console.log('started'); await released; return typeof e.request.body; }`,
    { flags: ['--max-old-space-size=256'], modules: ['belfry/input'], config: { limits: { requestMs: 120_000 } } },
  );
  const bytes = Buffer.from(`POST /slow HTTP/1.1\r\nHost: a\r\nConnection: close\r\n${REQUESTS[kind]}`);
  const statuses = [];
  const post = () =>
    new Promise((resolve) => {
      const socket = connect(Number(new URL(address).port), '127.0.0.1');
      socket.on('error', (error) => resolve(error.code)).on('close', () => resolve('closed'));
      // As a browser does, the client reads nothing until it has sent everything.
      socket.write(bytes, () => socket.once('data', (data) => (resolve(String(data).slice(9, 12)), socket.destroy())));
    });
  const answers = Array.from({ length: CLIENTS }, async () => statuses.push(await post()));
  await expect.poll(() => statuses.length + lines.length).toBeGreaterThanOrEqual(CLIENTS);
  release();
  await Promise.all(answers);
  expect(new Set(statuses)).toEqual(new Set(['200', '503']));
  expect([await post(), child.exitCode]).toEqual(['200', null]);
});
