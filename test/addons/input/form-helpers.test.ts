import { AbstractActionController } from 'belfry';
import { Input, InputModule, UploadedFile } from 'belfry/input';
import { SecurityModule } from 'belfry/security';
import { createTestApp } from 'belfry/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { launchChromium } from '../../support/chromium.ts';
import { describeWith } from '../../support/requirements.ts';
import { tempFolder } from '../../support/temp-folder.ts';

const Ticket = z.object({
  title: z.string().min(3, 'Use <3> letters.'),
  body: z.string(),
  seats: z.coerce.number().int(),
  price: z.coerce.number(),
  due: z.coerce.date(),
  urgent: z.stringbool(),
  status: z.enum(['open', 'closed']).nullable(),
  size: z.enum(['s', 'm']),
  tags: z.array(z.string()),
  photo: z.instanceof(UploadedFile).optional(),
});

const TICKET_FORM = `<!doctype html><form method="post" enctype="multipart/form-data">
<%~ csrfField() %><%~ formError(it.form) %>
<%~ field(it.form, 'title', { required: true, hint: 'Be brief.' }) %>
<%~ field(it.form, 'body', { type: 'textarea' }) %>
<%~ field(it.form, 'seats', { type: 'number' }) %>
<%~ field(it.form, 'price', { type: 'number', step: 0.01 }) %>
<%~ field(it.form, 'due', { type: 'date' }) %>
<%~ field(it.form, 'urgent', { type: 'checkbox' }) %>
<%~ field(it.form, 'status', { options: { open: 'Open', closed: 'Closed' } }) %>
<%~ field(it.form, 'size', { type: 'radio', options: ['s', 'm'] }) %>
<%~ field(it.form, 'tags', { type: 'checkbox', options: [{ value: 'a"', label: '<A>' }, 'b'] }) %>
<%~ field(it.form, 'photo', { type: 'file' }) %>
<button>Save</button></form>`;

async function startSite(template, { initial = {}, files = {}, helpers = {}, modules = [], schema = Ticket } = {}) {
  const saved = [];
  class PageController extends AbstractActionController {
    async indexAction(e) {
      const form = await e.services.get(Input).form(schema, { initial });
      if (!form.valid) return { form };
      saved.push(form.data);
      return { form: form.reject('Saved & done') };
    }
  }
  const site = {
    name: 'site',
    getConfig: () => ({
      router: {
        routes: { page: { type: 'literal', options: { route: '/', defaults: { controller: PageController } } } },
      },
      viewManager: { templatePathStack: ['.'], helpers },
    }),
  };
  const root = tempFolder({ 'site/page/index.eta': template, ...files });
  const app = await createTestApp({ root, logger: false, modules: [site, InputModule, ...modules] });
  onTestFinished(() => app.close());
  return { app, saved };
}

async function render(call, options?) {
  const { app } = await startSite(`<%~ ${call} %>`, options);
  const response = await app.get('/');
  return response.errors[0]?.message ?? response.body;
}

describeWith('chromium', 'in a browser', () => {
  it('keeps every value through an error, and names the error to assistive technology', async () => {
    const initial = {
      title: '"><b>x',
      body: '\n</textarea>\n&amp;',
      seats: 0,
      price: 9.5,
      due: new Date('2026-03-15'),
      urgent: true,
      status: null,
      size: 'm',
      tags: ['a"'],
    };
    const { app, saved } = await startSite(TICKET_FORM, { initial, modules: [SecurityModule] });
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const submit = () => Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Save' }).click()]);
    await page.goto(await app.application.listen({ port: 0, host: '127.0.0.1' }));

    await submit();
    expect(saved).toEqual([initial]);
    expect(await page.getByRole('alert').textContent()).toBe('Saved & done');

    await page.getByLabel('Title').fill('x');
    await page.getByLabel('Urgent').uncheck();
    await page.getByLabel('Status').selectOption('Closed');
    await page.getByLabel('<A>').uncheck();
    await submit();
    expect(await page.locator('[aria-invalid]').getAttribute('aria-describedby')).toBe('title-help');
    expect(await page.locator('#title-help').textContent()).toBe('Use <3> letters.');

    await page.getByLabel('Title').fill('xyz');
    await submit();
    expect(saved[1]).toEqual({ ...initial, title: 'xyz', urgent: false, status: 'closed', tags: [] });
  }, 60_000);
});

describe('field()', () => {
  it('derives the label and the id from the name', async () => {
    const html = await render("field(it.form, 'task[dueDate]')", { initial: { task: { dueDate: 'soon' } } });
    expect(html).toContain('<label for="task-dueDate">Due date</label>');
    expect(html).toContain('<input type="text" id="task-dueDate" name="task[dueDate]" value="soon">');
  });

  it('never prints a password back', async () => {
    const { app } = await startSite("<%~ field(it.form, 'password') + field(it.form, 'pin', { type: 'password' }) %>");
    const { body } = await app.post('/', { form: { password: 'hunter2', pin: 'hunter3' } });
    expect(body.match(/type="password"/g)).toHaveLength(2);
    expect(body).not.toContain('hunter');
  });

  it('leaves out the blank option only if a required select has a value', async () => {
    const call = "field(it.form, 'status', { required: true, options: ['open'] })";
    expect(await render(call)).toContain('<option value="">');
    expect(await render(call, { initial: { status: 'open' } })).not.toContain('<option value="">');
  });

  it.each([
    ["field(it.from, 'title')", 'is not a form'],
    ['field(it.form)', 'needs a name'],
    ["field(it.form, 'title', 'Title')", "{ label: 'Text' }"],
    ["field(it.form, 'title', { lable: 'x' })", 'Did you mean "label"?'],
    ["field(it.form, 'title', { 'a-b onclick': 'x' })", 'unknown option'],
    ["field(it.form, 'title', { type: 'chekbox' })", 'Did you mean "checkbox"?'],
    ["field(it.form, 'status', { options: it.missing })", 'needs "options"'],
    ["field(it.form, 'status', { options: [{ id: 1, name: 'a' }] })", '{ value, label }'],
  ])('refuses %s', async (call, message) => {
    expect(await render(call)).toContain(message);
  });
});

describe('an application', () => {
  it('replaces a template with a file', async () => {
    const files = { 'belfry/form/input.eta': '<%= it.label %>: <input<%~ it.attributes %>>' };
    expect(await render("field(it.form, 'title')", { files })).toBe(
      'Title: <input type="text" id="title" name="title">',
    );
  });

  it('keeps its own helper of the same name, although its module comes first', async () => {
    const helpers = { field: () => 'mine', csrfField: () => ' too' };
    expect(await render('field() + csrfField()', { helpers, modules: [SecurityModule] })).toBe('mine too');
  });
});
