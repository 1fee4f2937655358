import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { belfry, CHECKOUT, expectSuccess, newApp } from '../run-belfry.ts';
import { errorsIn } from './mistakes.ts';

vi.setConfig({ testTimeout: 120_000 });

const MODULE = 'modules/blog/module.ts';
const YAML = 'config/autoload/blog.global.yaml';
const VIEW = 'modules/blog/view/blog/post/index.eta';

/** `«right¦wrong¦words of the report»` marks a mistake. */
const BLOG: Record<string, string> = {
  'config/application.ts': `const addOns = ['db', 'api', 'auth', 'security', 'schedule', 'live', 'mail'].map((name) => 'belfry/' + name);
export default { modules: [...addOns, 'application', 'blog'], configGlobPaths: ['config/autoload/*.yaml'], strict: true };`,
  [YAML]: `listeners:
  - { name: blog.sweep, schedule: '0 3 * * *', timeZone: Europe/Berlin, listener: made, method: record }
  - { event: post.published, listener: «made¦maed¦Did you mean "made"», method: record }
  - event: post.published
    broadcast:
      channel: posts/:«postId¦id¦has no param "id"»
      fields: [«title¦titel¦has no param "titel"»]
`,
  [MODULE]: `import { join } from 'node:path';
import { AbstractActionController, type Module, route, ViewModel } from 'belfry';
import { endpoint } from 'belfry/api';
import { AccessTokens, type Identity, UserProvider } from 'belfry/auth';
import type { Mailer } from 'belfry/mail';
import type { SignedUrls } from 'belfry/security';
import { z } from 'zod';

const post = { id: 1, slug: 'a' as string & { isSlug: true }, key: { toString: () => 'a' } };
interface Page { title: string }
const page: Page = { title: 'a' };
const form = undefined as unknown as import('belfry/input').Form<unknown, 'title' | 'text'>;

class PostController extends AbstractActionController {
  getResourceId() { return 'posts'; }
  indexAction() { return { post, posts: [post], kind: 'a' as 'a' | 'b', count: async () => 1, form, page, search: this.request.query.q }; }
  showAction() { return new ViewModel({}, { template: this.params.id ? 'blog/row' : '«blog/card¦blog/crad¦no template "blog/crad"»' }); }
  @endpoint({ response: z.object({ ok: z.boolean() }) })
  pingAction() { return { ok: true }; }

  async links<Id extends string | number>(id: Id, signed: SignedUrls, mailer: Mailer, identity: Identity) {
    this.url('post', { id });
    this.url('posts', { page: id });
    this.url('posts', { page: undefined });
    this.url('post', { id: post.slug });
    this.url('post', { id: post.key });
    this.url('post', { id: new Date() });
    this.url('post', { id: post«.id¦¦is an object» });
    this.url('post', { id: «this.params.id¦undefined¦needs a value» });
    this.redirect('post', { id: «await ¦¦is a promise»Promise.resolve(1) });
    signed.sign(this.request.path, { any: 1 }, { expiresInMs: 1 });
    signed.sign('«post¦psot¦no route "psot"»', { id: 1 }, { expiresInMs: 1 });
    signed.sign('post', { «id¦key¦'key' does not exist»: 1 }, { expiresInMs: 1 });
    await mailer.send({ to: 'a@example.com', subject: 'New', template: '«blog/mail¦blog/mial¦no template "blog/mial"»' });
    await identity.authorize('post.edit', post);
  }
}

export default {
  name: 'blog',
  triggers: { 'post.published': z.object({ postId: z.number(), title: z.string().optional() }) },
  getConfig: () => ({
    router: {
      routes: {
        posts: route.get('/posts[/page/:page]', PostController, 'index'),
        post: route.get('/posts/:id', PostController, 'show'),
        ping: route.get('/ping', PostController, 'ping'),
      },
    },
    serviceManager: { providers: [{ token: 'made', useFactory: () => ({ record() {} }) }, { token: UserProvider, useValue: {} }] },
    auth: { authenticators: [AccessTokens], resources: { posts: 'user' }, policies: { 'post.edit': () => true } },
    live: { channels: { 'posts/:postId': { guard: () => true } } },
    viewManager: { templatePathStack: [join(import.meta.dirname, 'view')] },
  }),
} satisfies Module;
`,
  [VIEW]: `<%= url('post', { id: it.post«.id¦¦is an object» }) %>
<%~ partial(it.kind === 'a' ? 'blog/row' : '«blog/card¦blog/crad¦no template "blog/crad"»') %>
<%~ partial(it.kind === 'a' ? 'blog/' + 'row' : ['blog', 'card'].join('/')) %>
<% switch (it.kind) { case '«a¦c¦"c"»': break } %>
<% if («await ¦¦Promise»it.count() > 0) { %>Some<% } %>
<% if (it.kind > 0 && await isAllowed('posts')) { %>Some<% } %>
<%= String(it.post«.id¦¦An object cannot be printed») %>
<%~ include('../title', { title: «'a'¦1¦not assignable to type 'string'», other: 1 }) %> <%~ include('../title', it.page) %>
<% for (const name of ['title', 'text']) { %><%~ field(it.form, name) %><% } %>
<%~ field(it.form, '«title¦titel¦"titel"»') %> <%= it.search.trim() %>
`,
  'modules/blog/view/blog/title.eta': '<% // @variables { title: string } %><%= it.title %>',
  'modules/blog/view/blog/mail.text.eta': 'Only text',
  'modules/blog/view/blog/row.eta': 'Row',
  'modules/blog/view/blog/card.eta': 'Card',
};
const MARK = /«(.*?)¦(.*?)¦(.*?)»/g;
const right = (file: string) => BLOG[file]!.replaceAll(MARK, '$1');

async function newBlog(textOf: (file: string) => string = right) {
  const root = await newApp(Object.fromEntries(Object.keys(BLOG).map((file) => [file, textOf(file)])));
  for (const name of ['typescript', 'zod', 'vitest', '@types'])
    symlinkSync(join(CHECKOUT, 'node_modules', name), join(root, 'node_modules', name));
  return root;
}

it('finds nothing in right code that uses add-ons, and describes their entries in config.schema.json', async () => {
  const root = await newBlog();

  expect((await belfry(['typecheck'], root)).stdout).toMatch(/^No errors/);

  const schema = JSON.parse(readFileSync(join(root, '.belfry/config.schema.json'), 'utf8'));
  const fits = new Ajv({ strict: false }).compile(schema);
  expect(fits(parse(right(YAML)))).toBe(true);
  for (const key of ['timeZone', 'channel']) expect(fits(parse(right(YAML).replace(key, 'other')))).toBe(false);
});

it('reports each mistake at its file and line', async () => {
  const root = await newBlog((file) => BLOG[file]!.replaceAll(MARK, '$2'));

  const errors = errorsIn((await belfry(['typecheck'], root)).stdout);

  const marks = Object.entries(BLOG).flatMap(([file, text]) =>
    text.split('\n').flatMap((line, at) => [...line.matchAll(MARK)].map((mark) => [`${file}(${at + 1},`, mark[3]!])),
  );
  const missed = marks.filter(
    ([place, words]) => !errors.some((each) => each.startsWith(place!) && each.includes(words!)),
  );
  expect(missed, errors.join('\n')).toEqual([]);
  expect(errors, errors.join('\n')).toHaveLength(marks.length);
});

it.each([true, false])(
  "makes check report a factory's missing method and an unknown policy (strict: %s)",
  async (strict) => {
    const root = await newBlog((file) =>
      right(file)
        .replace('strict: true', `strict: ${strict}`)
        .replace('published, listener: made, method: record', 'published, listener: made, method: recrod')
        .replace("authorize('post.edit'", "authorize('post.eidt'")
        .replace("isAllowed('posts')", "isAllowed('psots')"),
    );

    const { code, stdout } = await belfry(['check', '--json'], root, { NODE_ENV: 'development' });

    expect(JSON.parse(stdout).findings.map(({ message }: { message: string }) => message)).toEqual([
      expect.stringMatching(/blog\.global\.yaml calls made\.recrod\(\).*\n.*"record"/),
      expect.stringMatching(/index\.eta:6: isAllowed\(\) names "psots".*\n.*"posts"/),
      expect.stringMatching(/module\.ts:\d+: identity\.authorize\(\) names "post\.eidt".*\n.*"post\.edit"/),
    ]);
    expect(code).toBe(strict ? 1 : 0);
  },
);

it('prints the OpenAPI document without a database or a secret', async () => {
  const root = await newBlog();

  const env = { NODE_ENV: 'production', DATABASE_URL: `sqlite:${join(root, 'package.json/app.sqlite')}` };
  const { stdout } = expectSuccess(await belfry(['openapi'], root, env));

  expect(JSON.parse(stdout).paths['/ping'].get.security).toEqual([{ bearer: ['posts'] }, { session: ['posts'] }]);
});

it('boots for the OpenAPI document if an authenticator needs the database', async () => {
  const keys = `import { Database } from 'belfry/db';
    class Keys { static inject = [Database]; constructor(db) {} challenge = 'Key'; authenticate() {} }`;
  const root = await newBlog((file) =>
    file === MODULE ? keys + right(file).replace('[AccessTokens]', '[Keys]') : right(file),
  );

  const { stdout } = expectSuccess(await belfry(['openapi'], root, { NODE_ENV: 'development' }));

  expect(JSON.parse(stdout).components.securitySchemes).toHaveProperty('key');
});
