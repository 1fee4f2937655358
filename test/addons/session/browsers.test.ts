import { HttpError } from 'belfry';
import { describe, expect, it } from 'vitest';
import { contents, cookieOf, put, sessionSite } from './site.ts';

const take = async (session) => (await session.flashMessages()).map(({ text }) => text);

describe('a flash message', () => {
  const redirect = async (session, e) => (await take(session), (e.result = e.redirectToUrl('/next')));
  const missing = async (session) => (await take(session), Promise.reject(new HttpError(404)));
  const passOn = async (session, e) => (
    await session.flash((await take(session))[0]),
    redirect({ flashMessages: () => [] }, e)
  );

  it.each([
    ['an icon', 'GET', { 'sec-fetch-dest': 'image' }, take],
    ['an icon over plain HTTP', 'GET', { accept: 'image/*,*/*;q=0.8' }, take],
    ['a prefetch', 'GET', { 'sec-purpose': 'prefetch;prerender' }, take],
    ["Turbo's prefetch", 'GET', { 'x-sec-purpose': 'prefetch', 'sec-fetch-dest': 'empty' }, take],
    ['HEAD', 'HEAD', {}, take],
    ['a redirect', 'GET', {}, redirect],
    ['a redirect that adds it again', 'GET', {}, passOn],
    ['a missing file', 'GET', { accept: '*/*' }, missing],
  ])('waits during %s, and is then shown once', async (_what, method, headers, work) => {
    const { app, run, urlOf } = await sessionSite();
    await run((session) => session.flash('Saved'));
    await app.request(method, urlOf(work), { headers });
    expect([await run(take), await run(take)]).toEqual([['Saved'], []]);
  });

  it.each([{ 'sec-fetch-dest': 'document' }, { 'sec-fetch-dest': 'empty', 'hx-request': 'true' }])(
    'is shown to %o',
    async (headers) => {
      const { run, send } = await sessionSite();
      await run((session) => session.flash('Saved'));
      expect([(await send(take, undefined, headers)).json().value, await run(take)]).toEqual([['Saved'], []]);
    },
  );
});

describe('several session cookies', () => {
  it('open the live session, in any order', async () => {
    const { run, send } = await sessionSite();
    const stale = cookieOf(await send(put('name', 'old'), ''));
    await run((session) => session.destroy(), stale);
    const live = cookieOf(await send(put('name', 'ada'), ''));
    for (const cookie of [`${stale}; ${live}`, `${live}; ${stale}`, `belfry.sid=%E0; belfry.sid=;${live}`])
      expect(await run(contents, cookie)).toEqual({ name: 'ada' });
    expect(await run(contents, stale)).toEqual({});
  });

  it.each(['destroy', 'regenerate'])('leave no other session to take over after %s()', async (method) => {
    const { run, send } = await sessionSite();
    const both = `${cookieOf(await send(put('n', 1), ''))}; ${cookieOf(await send(put('n', 2), ''))}`;
    expect(await run(contents, both)).toEqual({ n: 1 });
    await run((session) => session[method](), both);
    expect(await run(contents, both)).toEqual({});
  });
});
