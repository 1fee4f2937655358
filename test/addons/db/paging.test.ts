import { expect, it } from 'vitest';
import { describeDatabases, openApp } from './databases.ts';

describeDatabases('paging', (newUrl) => {
  async function open() {
    const { db, transaction, add } = await openApp(await newUrl());
    const rows = Array.from({ length: 125 }, (_, index) => ({ text: `note ${index + 1}` }));
    await db.insertInto('notes').values(rows).execute();
    return { db, transaction, add, notes: db.selectFrom('notes').select('id').orderBy('id') };
  }

  it('gives the items and the totals, with a bounded size', async () => {
    const { db, notes } = await open();
    expect(await db.paginate(notes.where('id', '>', 120), { page: '2', size: '3' })).toEqual({
      items: [{ id: 124 }, { id: 125 }],
      page: 2,
      size: 3,
      total: 5,
      pageCount: 2,
    });
    expect((await db.paginate(notes, {})).items).toHaveLength(20);
    expect((await db.paginate(notes, { size: 1e9 })).items).toHaveLength(100);
    expect((await db.paginate(notes, {}, { maxSize: 5 })).items).toHaveLength(5);
    expect(await db.paginate(notes.where('id', '<', 0), {})).toMatchObject({ items: [], total: 0, pageCount: 1 });
  });

  it('answers a bad page with a 422, and one past the end with no items', async () => {
    const { db, notes } = await open();
    for (const bad of ['0', '-1', 'abc', '1e9', '1.5', '9'.repeat(400), ['1', '2'], 0, NaN]) {
      for (const field of ['page', 'size'])
        await expect(db.paginate(notes, { [field]: bad })).rejects.toMatchObject({
          status: 422,
          details: { errors: [{ field }] },
        });
    }
    for (const page of [8, 1e9, Number.MAX_SAFE_INTEGER])
      expect(await db.paginate(notes, { page })).toMatchObject({ items: [], page, total: 125 });
    expect((await db.paginate(notes, { page: 1e9 }, { pastEnd: 'last' })).items).toHaveLength(5);
  });

  it('counts the rows of joins, groups, distinct, unions and an open transaction', async () => {
    const { db, notes, transaction, add } = await open();
    const total = async (query) => (await db.paginate(query, {})).total;
    const pairs = db.selectFrom('notes as a').innerJoin('notes as b', 'b.id', 'a.id').orderBy('a.id');
    const below = db.selectFrom('notes as a').innerJoin('notes as b', (on) => on.onRef('b.id', '<', 'a.id'));
    const ids = db.selectFrom('notes').select('id');
    expect(await total(pairs.selectAll())).toBe(125);
    expect(await total(below.select('a.id').distinct().orderBy('a.id'))).toBe(124);
    expect(await total(below.select('a.id').groupBy('a.id').orderBy('a.id'))).toBe(124);
    expect(await total(ids.unionAll(ids).orderBy('id'))).toBe(250);
    expect(await transaction(async () => (await add('new')) && total(notes))).toBe(126);
  });

  it('refuses a query or options that it cannot page with', async () => {
    const { db, notes } = await open();
    await expect(db.paginate(notes.clearOrderBy(), {})).rejects.toThrow('needs a query with an order');
    await expect(db.paginate(notes.limit(5), {})).rejects.toThrow('sets the limit');
    await expect(db.paginate(await notes.execute(), {})).rejects.toThrow('without execute()');
    await expect(db.paginate(notes, 2)).rejects.toThrow('{ page, size }');
    await expect(db.paginate(notes, {}, { maxsize: 5 })).rejects.toThrow('"maxSize"');
    await expect(db.paginate(notes, {}, { defaultSize: 0 })).rejects.toThrow('from 1');
  });
});
