import { expect, it } from 'vitest';
import { describeDatabases, openApp } from './databases.ts';

const SIGNS = '%_!*?[]^$.\\()|{}+-\'"'.split('');

describeDatabases('searching', (newUrl) => {
  async function open(texts: (string | null)[]) {
    const { db, add } = await openApp(await newUrl());
    for (const text of texts) await add(text);
    const notes = db.selectFrom('notes').select('text').orderBy('id');
    const find = async (text) => (await db.search(notes, ['text'], text).execute()).map((row) => row.text);
    return { db, notes, find };
  }

  it('finds every word, in any case and order', async () => {
    const { find } = await open(['Church bell', 'Ärger in der Straße', 'ΟΔΌΣ', 'Bell pepper', null]);
    expect(await find('BELL')).toEqual(['Church bell', 'Bell pepper']);
    expect(await find('  bell  chur ')).toEqual(['Church bell']);
    expect(await find('äRGER straße')).toEqual(['Ärger in der Straße']);
    expect(await find('οδός')).toEqual(['ΟΔΌΣ']);
    for (const blank of ['', ' ', undefined]) expect(await find(blank)).toHaveLength(5);
  });

  it('takes no character for a wildcard', async () => {
    const { find } = await open(['ab', 'axb', ...SIGNS.map((sign) => `a${sign}b`)]);
    for (const sign of SIGNS) expect(await find(`a${sign}b`)).toEqual([`a${sign}b`]);
  });

  it('keeps the other conditions, when it looks in several columns', async () => {
    const { db, notes } = await open(['a bell', 'the bell']);
    expect(await db.search(notes.where('id', '=', 2), ['text', 'notes.text'], 'bell').execute()).toHaveLength(1);
  });

  it('accepts a very long text, and refuses wrong arguments', async () => {
    const { db, notes, find } = await open(['a']);
    expect(await find('a '.repeat(8000))).toEqual(['a']);
    expect(await find('ä'.repeat(16_000))).toEqual([]);
    expect(() => db.search(notes, [], 'a')).toThrow('at least one column');
    expect(() => db.search(notes, ['text'], ['a'])).toThrow('needs a string');
  });
});
