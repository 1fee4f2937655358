import { AbstractActionController, route, ViewModel } from 'belfry';
import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '../support/temp-folder.ts';

async function render(url, paged, { template = '<%~ pager(it.paged) %>', helpers = {} } = {}) {
  class ListController extends AbstractActionController {
    indexAction() {
      return new ViewModel({ paged }, { template: 'list' });
    }
  }
  const app = await createTestApp({
    logger: false,
    config: {
      router: { routes: { list: route.get('/lists/:name', ListController, 'index') } },
      viewManager: { templatePathStack: [tempFolder({ 'list.eta': template })], helpers },
    },
  });
  onTestFinished(() => app.close());
  return app.get(url);
}

it.each([
  [1, 1, ''],
  [1, 3, '1 2 3 Next'],
  [7, 20, 'Previous 1 … 5 6 7 8 9 … 20 Next'],
  [20, 20, 'Previous 1 … 18 19 20'],
  [1e9, 2, 'Previous 1 2'],
])('shows page %d of %d', async (page, pageCount, text) => {
  expect((await render('/lists/a', { page, pageCount })).body.replaceAll(/<[^>]*>/g, '')).toBe(text);
});

it('keeps the route and the query, and escapes its texts', async () => {
  const template = `<%~ pager(it.paged, { next: '>' }) %>`;
  const { body } = await render('/lists/a?q=%22%3E&page=1', { page: 1, pageCount: 2 }, { template });
  expect(body).toContain('<a href="/lists/a?q=%22%3E&amp;page=1" aria-current="page">1</a>');
  expect(body).toContain('<a href="/lists/a?q=%22%3E&amp;page=2" rel="next">&gt;</a>');
});

it('says what it needs', async () => {
  expect((await render('/lists/a', [])).errors[0].message).toContain('a result of db.paginate()');
});

it("gives way to a module's helper of that name", async () => {
  expect((await render('/lists/a', {}, { helpers: { pager: () => 'mine' } })).body).toBe('mine');
});
