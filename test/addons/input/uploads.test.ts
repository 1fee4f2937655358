import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { AbstractController, JsonModel } from 'belfry';
import { UploadedFile } from 'belfry/input';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { tempFolder } from '../../support/temp-folder.ts';
import { startSite } from './site.ts';

const TYPE = { 'content-type': 'multipart/form-data; boundary=B' };
const head = (name, filename?) =>
  `--B\r\nContent-Disposition: form-data; name="${name}"${filename === undefined ? '' : `; filename="${filename}"`}\r\n\r\n`;
const part = (name, content, filename?) => `${head(name, filename)}${content}\r\n`;
const whole = (...parts) => `${parts.join('')}--B--\r\n`;

/** A site on a socket, with a temporary folder of its own. */
async function serve(handle = () => 'done', config = {}) {
  const temporary = tempFolder();
  const app = await startSite(handle, config);
  const address = await app.application.listen({ port: 0, host: '127.0.0.1' });
  vi.stubEnv('TMPDIR', temporary);
  onTestFinished(() => void vi.unstubAllEnvs());
  const post = (body, path = '/page') =>
    fetch(address + path, { method: 'POST', body, headers: typeof body === 'string' ? TYPE : {} });
  /** A request whose body never ends. */
  const begin = (text, path = '/page') => {
    const request = httpRequest(address + path, { method: 'POST', headers: TYPE }).on('error', () => {});
    onTestFinished(() => void request.destroy());
    request.write(text);
    return request;
  };
  const leftovers = () => readdirSync(temporary, { recursive: true });
  return { app, post, begin, temporary, leftovers, isClean: () => expect.poll(leftovers).toEqual([]) };
}
const statusOf = async (request) => (await once(request, 'response'))[0].statusCode;

describe('an upload', () => {
  it('is a file that a schema can check and the action can save, and leaves nothing behind', async () => {
    const folder = tempFolder();
    const bytes = Buffer.alloc(3_000_000, 'aé\r\n--\0');
    const Photo = z.object({ title: z.string(), photo: z.file().mime('image/png') });
    const { post, isClean } = await serve(async (input) => {
      const { title, photo } = await input.body(Photo);
      await photo.saveAs(join(folder, 'photos/1.png'));
      const start = await photo.slice(0, 3).text();
      return new JsonModel([title, photo.name, photo.size, start, photo instanceof UploadedFile]);
    });
    const form = new FormData();
    form.append('photo', new Blob([bytes], { type: 'image/png' }), '写真.png');
    form.append('title', 'Glocke 🔔');
    expect(await (await post(form)).json()).toEqual(['Glocke 🔔', '写真.png', bytes.length, 'aé', true]);
    expect(readFileSync(join(folder, 'photos/1.png')).equals(bytes)).toBe(true);
    expect(readdirSync(join(folder, 'photos'))).toEqual(['1.png']);
    await isClean();
  });

  it('has a name that is no path, and a file field left empty is absent', async () => {
    const { post } = await serve((_input, { request }) => new JsonModel(request.body.files.map(({ name }) => name)));
    const names = ['../../up.txt', 'C:\\\\folder\\\\up.txt', '..', '.htaccess', 'a\0b\u202e.txt'];
    const response = await post(whole(...names.map((name) => part('files', 'x', name)), part('files', '', '')));
    expect(await response.json()).toEqual(['up.txt', 'up.txt', 'upload', 'htaccess', 'ab.txt']);
  });

  it('comes back in an invalid form as its text alone', async () => {
    const Schema = z.object({ email: z.email('No address') });
    const { post, isClean } = await serve(async (input) => ({ form: await input.form(Schema) }));
    const response = await post(whole(part('email', 'nobody'), part('photo', 'x', 'a.png')));
    expect([response.status, await response.text()]).toEqual([422, '<input name="email" value="nobody">No address']);
    await isClean();
  });

  it('is in the body before any guard runs', async () => {
    const listener = (e) => e.request.body.owner === 'me';
    const { post } = await serve(undefined, {
      listeners: [{ target: AbstractController, event: 'dispatch', priority: 1000, listener }],
    });
    expect((await post(whole(part('owner', 'me')))).status).toBe(200);
    expect((await post(whole(part('owner', 'you')))).status).toBe(403);
  });

  it('is answered and removed when nothing reads it, or the action throws, or no route matches', async () => {
    const { post, isClean } = await serve((_input, { request }) => (request.query.fail ? new Error('no') : 'done'));
    const body = whole(part('photo', 'x'.repeat(2_000_000), 'a.png'));
    const responses = [await post(body), await post(body, '/page?fail=1'), await post(body, '/nowhere')];
    expect(responses.map(({ status }) => status)).toEqual([200, 500, 404]);
    await isClean();
  });

  it('is removed when the client leaves half way, and that is no error', async () => {
    const { app, begin, leftovers, isClean } = await serve();
    const request = begin(head('photo', 'a.png') + 'x'.repeat(100_000));
    await expect.poll(leftovers).toHaveLength(2);
    request.destroy();
    await isClean();
    expect(app.errors).toEqual([]);
  });

  it('is removed when the client stalls past the time limit', async () => {
    const { begin, isClean } = await serve(undefined, { limits: { requestMs: 300 } });
    expect(await statusOf(begin(head('photo', 'a.png') + 'x'.repeat(100_000)))).toBe(503);
    await isClean();
  });

  it("is the server's failure when it cannot be stored", async () => {
    const { app, post, temporary } = await serve();
    rmSync(temporary, { recursive: true });
    expect((await post(whole(part('photo', 'x', 'a.png')))).status).toBe(500);
    expect(app.errors).toMatchObject([{ code: 'ENOENT' }]);
  });
});

describe('the limits of an upload', () => {
  const config = { limits: { uploadBytes: 100_000, bodyBytes: 1000, fields: 5 }, input: { maxFiles: 2 } };

  it('admit exactly what they say', async () => {
    const { post } = await serve(undefined, config);
    const file = part('a', 'x'.repeat(100_000), 'a.bin');
    expect((await post(whole(file, file, part('b', 'x'.repeat(998)), part('c', 'x'), part('d', 'x')))).status).toBe(
      200,
    );
  });

  it.each([
    ['a large file', head('a', 'a.bin') + 'x'.repeat(100_100)],
    ['many files', `${part('a', 'x', 'a.bin').repeat(3)}${head('b')}x`],
    ['many fields', `${part('a', 'x').repeat(6)}${head('b')}x`],
    ['much text', `${part('a', 'x'.repeat(600)).repeat(2)}${head('b')}x`],
    ['an endless field', head('a') + 'x'.repeat(1_200_000)],
    ['bytes outside any part', 'x'.repeat(1_200_000)],
  ])('refuse %s with 413 before the body has ended', async (_what, text) => {
    const { app, begin, isClean } = await serve(undefined, config);
    expect(await statusOf(begin(text))).toBe(413);
    await isClean();
    expect(app.errors).toEqual([]);
  });

  it('let a client that sends all before it reads see the 413', async () => {
    const { begin } = await serve(undefined, config);
    const request = begin(whole(part('a', 'x'.repeat(20_000_000), 'a.bin'))).end();
    const [status] = await Promise.all([statusOf(request), once(request, 'finish')]);
    expect(status).toBe(413);
  });

  it.each([
    ['cut short in a file', `${head('a', 'a.bin')}x`, TYPE],
    ['cut short in a field', `${head('a')}x`, TYPE],
    ['no multipart at all', 'text', TYPE],
    ['without a boundary', whole(part('a', 'x')), { 'content-type': 'multipart/form-data' }],
    ['naming a prototype', whole(part('__proto__', 'x')), TYPE],
  ])('refuse a body that is %s with 400', async (_what, body, headers) => {
    const { app, isClean } = await serve();
    expect((await app.post('/page', { body, headers })).status).toBe(400);
    await isClean();
  });

  it('answer a body that is cut anywhere', async () => {
    const { post, isClean } = await serve();
    const body = whole(part('a', 'text'), part('b', 'content', 'b.bin'), part('c', 'more', 'c.bin'));
    const statuses = new Set();
    for (let length = 0; length <= body.length; length++) statuses.add((await post(body.slice(0, length))).status);
    expect(statuses).toEqual(new Set([200, 400]));
    await isClean();
  }, 20_000);
});

describe('a file that is too large', () => {
  const config = { limits: { uploadBytes: 1024 } };
  const body = whole(part('photos[]', 'x'.repeat(3_000_000), 'a.png'), part('email', 'a@example.com'));
  const Schema = z.object({ email: z.email(), photos: z.array(z.file()).optional() });

  it('is an error by its field, and the form keeps the fields that follow it', async () => {
    const { post, isClean } = await serve(async (input) => {
      const { valid, values, errors } = await input.form(Schema);
      return new JsonModel({ valid, values, errors });
    }, config);
    const response = await post(body);
    expect([response.status, await response.json()]).toEqual([
      422,
      { valid: false, values: { email: 'a@example.com' }, errors: { photos: 'The file is larger than 1 KiB.' } },
    ]);
    await isClean();
  });

  it.each([
    ['input.body', '/page', (input) => input.body(Schema)],
    ['request.body', '/page', (_input, { request }) => request.body.email],
    ['a restful handler', '/api', (input) => input.form(Schema)],
  ])('is a 413 for %s, and a listener can still log the body', async (_what, path, handle) => {
    const logged = [];
    const listeners = [{ event: 'finish', listener: (e) => void logged.push(JSON.stringify(e.request.body)) }];
    const { post, isClean } = await serve(handle, { ...config, listeners });
    expect([(await post(body, path)).status, logged]).toEqual([413, ['{"email":"a@example.com"}']]);
    await isClean();
  });
});
