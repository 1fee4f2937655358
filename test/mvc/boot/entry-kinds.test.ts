import { Inspector } from 'belfry';
import { describe, expect, it } from 'vitest';
import { boot, bootError } from './booting.ts';

const said = [];
const kind = {
  shape: { say: 'string', loudly: 'boolean' },
  complete: ({ say, loudly }) => ({ listener: () => void said.push(loudly ? say.toUpperCase() : say) }),
  describe: ({ say }) => `says ${say}`,
};
const speech = { name: 'speech', init: (manager) => manager.addEntryKind('say', kind) };
const listing = (entry) => ({ modules: [{ name: 'app', getConfig: () => ({ listeners: [entry] }) }, speech] });

describe('a kind of entry that a module owns', () => {
  it('becomes an ordinary listener that the tools describe', async () => {
    const app = await boot(listing({ name: 'greet', event: 'arrived', priority: 7, say: 'hello', loudly: true }));
    await app.events.trigger('arrived');
    expect(said).toEqual(['HELLO']);
    const events = app.services.get(Inspector).listeners();
    expect(events.find(({ event }) => event === 'arrived').listeners).toMatchObject([
      { name: 'greet', priority: 7, module: 'app', details: ['says hello'] },
    ]);
  });

  it.each([
    [{ event: 'x', say: 1 }, /say .* must be a string/],
    [{ event: 'x', loudly: true, sai: 'a' }, /Did you mean "say"/],
    [{ event: 'x', say: undefined }, /a "say" with no value/],
    [{ event: 'x', listener() {}, loudly: true }, /"loudly", but no "say"/],
    [{ say: 'a', guard() {} }, /both "say" and "guard"/],
    [{ name: 'a', timeZone: 'UTC', schedule: '* * * * *' }, /Add 'belfry\/schedule' to the modules/],
    [{ event: 'x', broadcast: {} }, /Add 'belfry\/live' to the modules/],
  ])('refuses %j', async (entry, message) => {
    expect((await bootError(listing(entry))).message).toMatch(message);
  });

  it('has one owner', async () => {
    const error = await bootError({ modules: [speech, { ...speech, name: 'other' }] });
    expect(error.message).toContain('"say" is added twice');
  });
});
