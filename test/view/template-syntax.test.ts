import { View } from 'belfry';
import { Eta } from 'eta';
import { describe, expect, it } from 'vitest';
import { parseTemplate } from '../../src/view/parse-template.ts';
import { site } from '../mvc/site.ts';

const OTHERS = {
  row: 'row',
  base: '<title><%~ block("title", () => { %>Default<% }) %></title><%~ it.body %>',
  inner: '<% layout("./base") %>(<%~ it.body %>)',
  slow: '<%= await Promise.resolve("paid") %>',
  'slow-base': '<%~ await blockAsync("title", async () => { %><%= await "late" %><% }) %>|<%~ it.body %>',
  card: '[<%~ it.content %>]',
  'orders/row': 'sibling',
};
const DATA = { name: '<Ada>', list: [1, 2], no: false };

async function render(text, { name = 'page', ...options } = {}) {
  const { app } = await site({ views: { ...OTHERS, [name]: text, outer: `<%~ partial("${name}") %>` }, ...options });
  const view = app.services.get(View);
  return { app, view, output: await view.render(name, DATA).catch((error) => error.message) };
}

describe("Eta's syntax", () => {
  it.each([
    ['<% layout("./base") %>', '<title>Default</title>'],
    ['<% layout("./base") %><% block("title", () => { %>Orders<% }) %>x', '<title>Orders</title>x'],
    ['<% layout("./inner.eta", { a: 1 }) %>x', '<title>Default</title>(x)'],
    ['<% layout("./slow-base") %>x', 'late|x'],
    ['<% layout("./slow-base") %><% await blockAsync("title", async () => { %><%= await 1 %><% }) %>', '1|'],
    ['<%~ include("./card", { content: capture(() => { %><b><%= it.name %></b><% }) }) %>!', '[<b>&lt;Ada&gt;</b>]!'],
    ['<%~ capture(() => { %><%~ capture(() => { %>a<% }) %>b<% }); const c = "c" %><%= c %>', 'abc'],
    ['<%~ await captureAsync(async () => { %><%= await 1 %><% }) %>', '1'],
    ['<% if (true) { %><%~ capture(() => { %>a<% }) } %>', 'a'],
    ['<%~ include("./row"); %><%~ include("./row.eta") %><%~ include("/row.eta"); /* c */ %>', 'rowrowrow'],
    ['<%~ include("./icon.svg") %>', '<svg>2</svg>'],
    ['<%~ await includeAsync("./slow") %>', 'paid'],
    ['<% output("<b>") %><%= "%>" %><%= `<%` %><% /* %> */ %>', '<b>%&gt;&lt;%'],
    ['a \n<%- =it.list[0] _%>  b\n  <%_ /* c */ -%>\nc', 'a 1bc'],
    ['<% if (it.no) %><% output("a") %>b', 'b'],
    ['<% if (it.no) %>a<% else %><% output("b") %>', 'b'],
    ['<% for (const n of it.list) %><%= n %>', '12'],
    ['<% if (it.no) { %>a<% } %><% /* c */ %><% /* d */ else { %>b<% } %>', 'b'],
    ['<% const o = { %><% a: 1 %><% } %><%= o.a %>', '1'],
    ['<% let i = 0; do { %><%= i %><% } while (++i < 2) %><% output("!") %>', '01!'],
    ['<% try { %>a<% it.a.b %><% } catch { %>b<% } finally { %>c<% } %>', 'abc'],
    ['<% function item(n) { %>(<%= n %>)<% } %><% it.list.forEach(item) // all %>', '(1)(2)'],
    ['<%= "a)".replace(/[)]/, ";") %>', 'a;'],
  ])('%j prints what Eta prints', async (text, expected) => {
    const { app, output } = await render(text, { files: { 'view/icon.svg': '<svg><%= 1 + 1 %></svg>' } });
    expect(output).toBe(expected);
    const views = app.services
      .get(View)
      .templates.files.get('page')
      .replace(/page\.eta$/, '');
    expect(await new Eta({ views }).renderAsync('page', DATA)).toBe(expected);
  });

  it.each([
    ['<%= it.name; %><%~ null; %>', '&lt;Ada&gt;'],
    ['<%= capture(() => { %><b><% }) %>', '&lt;b&gt;'],
    ['<% const a = 1 %>\n<% [a].forEach((n) => { %><%= n %><% }) %>', '1'],
    ['<%= it.name // the name %>', '&lt;Ada&gt;'],
  ])('%j works too', async (text, expected) => {
    expect((await render(text)).output).toBe(expected);
  });
});

describe('the name of another template', () => {
  it.each([
    ['./row', 'sibling'],
    ['./row.eta', 'sibling'],
    ['../row', 'row'],
    ['row', 'row'],
    ['/row.eta', 'row'],
    ['orders/row', 'sibling'],
  ])('%j is the same for partial() and include()', async (name, expected) => {
    const { output } = await render(`<%~ partial("${name}") %> <%~ include("${name}") %>`, { name: 'orders/page' });
    expect(output).toBe(`${expected} ${expected}`);
  });

  it.each(['partial("../secret")', 'include("../secret.eta")', 'include("../secret.txt")', 'partial("./icon.svg")'])(
    'is not found by %s',
    async (call) => {
      const files = { 'secret.eta': 'secret', 'secret.txt': 'secret', 'view/icon.svg': 'icon' };
      expect((await render(`<%~ ${call} %>`, { files })).output).toContain('BELFRY_UNKNOWN_TEMPLATE');
    },
  );

  it('may have its extension in render(), which finds no other kind of file', async () => {
    const { view } = await render('<%~ include("./icon.svg") %>', { files: { 'view/icon.svg': 'icon' } });
    expect(await view.render('row.eta')).toBe('row');
    await expect(view.render('icon.svg')).rejects.toThrow('BELFRY_UNKNOWN_TEMPLATE');
  });
});

describe("a template's own names", () => {
  it.each([
    ['<% var url = "/a" %><%= url %>', '/a'],
    ['<% var url = url("api", { controller: "a" }) %><%= url %>', '/api/a'],
    ['<% for (var partial of it.list) { %><%= partial %><% } %>', '12'],
    ['<% function url() { return "own" } %><%= url() %>', 'own'],
    ['<% var options = ["a"] %><%~ include("./row") %><%= options[0] %>', 'rowa'],
  ])('%j does not clash with Belfry', async (text, expected) => {
    expect((await render(text)).output).toBe(expected);
  });

  it('runs no factory for a word in a string, a comment or a property', async () => {
    const viewManager = { helpers: { user: { useFactory: () => expect.unreachable() } } };
    expect((await render('<%= "a user" /* user */ %><%= it?.user %>', { viewManager })).output).toBe('a user');
  });
});

describe('a template with the word await', () => {
  it.each([
    ["<%= 'We await your payment' %>", 'We await your payment'],
    ['<% /* await */ // await %><%= `await ${1}` %><%= /await/.test("") %>', 'await 1false'],
    ['<%= { await: 1 }.await %>', '1'],
    ['<% const later = async () => { await (1); for await (const a of []); } %>a', 'a'],
  ])('%j is synchronous', async (text, expected) => {
    expect(await (await render(text)).view.render('outer')).toBe(expected);
  });

  it.each([
    '<%= await Promise.resolve(1) %>',
    '<%= await (Promise.resolve(1)) %>',
    '<%= await [1][0] %>',
    '<%= await `1` %>',
    '<%= `${await Promise.resolve(1)}` %>',
    '<%= [...await Promise.all([1])] %>',
    '<% const a = await\nPromise.resolve(1) %><%= a %>',
    '<% for await (const a of [Promise.resolve(1)]) { %><%= a %><% } %>',
  ])('%j is asynchronous', async (text) => {
    const { view, output } = await render(text);
    expect(output).toBe('1');
    await expect(view.render('outer')).rejects.toThrow('A promise cannot be printed');
  });
});

describe('an error in a template', () => {
  it.each([
    ['<h1>\n<% if (it.a) { %>\n<%= it.a %>\n<p>\n<%= it.b %>', 2, '"{" on this line has no matching "}"'],
    ['<% if (it.a) { %>\na\n<% } else { %>\nb\n<%= 1 %>', 3, 'no matching'],
    ['<% if (it.a) { %>\n  <% if (it.b) { %>\n    a\n<% } %>\n<%= 1 %>', 2, 'no matching'],
    ['<% if (it.a) { %>\n  <% if (it.b) { %>\n    a\n  <% } %>\n<%= 1 %>', 1, 'no matching'],
    ['a\n<% it.list.forEach((n) => { %>\n<%= n %>\n<% } %>\n<%= 1 %>', 2, 'no matching ")"'],
    ['<% it.list.forEach((n) => { %>\n<% if (n) { %>\n<%= n %>\n<% }) %>', 2, 'no matching "}"'],
    ['<% it.list.forEach((n) => { %>\n<% if (n) { %>\n<% } %>\n<% ) %>', 1, 'no matching "}"'],
    ['a\n<%~ block("a", () => { %>\nb\n<%= 1 %>', 2, 'no matching'],
    ['a\n<%= url("a" %>\n<%= 1 %>\n<%= 2 %>', 2, 'no matching ")"'],
    ['a\n<% if (it.a { %>\nb\n<% } %>', 2, 'no matching ")"'],
    ['a\n<% } %>\n<%= 1 %>\n<%= 2 %>', 2, 'closes nothing'],
    ['<% if (it.a) { %>\na\n<% }) %>\n<%= 1 %>', 3, '")" on this line closes nothing'],
    ['<% if (it.a) { %>\n  a\n  <% } %>\n  b\n<% } %>', 3, 'closes nothing'],
    ['a\n<% if (it.a) %>\nb\n<% } %>\n<%= 1 %>', 2, 'needs a "{"'],
    ['a\n<% if (it.a) {\n<p>b</p>\n<% } %>', 2, 'unclosed tag'],
    ['a\n<p><%= it.a </p>\n<p><%= it.b %></p>', 2, 'unclosed tag'],
    ["a\n<% if (it.a) {\n<p>Don't</p>\n<% } %>", 2, 'unclosed tag'],
    ["a\n<% if (it.a) {\n<p>Don't <%= url('a') %></p>\n<% } %>", 2, 'unclosed'],
    ["a\n<%= 'b %>\n<%= 1 %>", 2, 'unclosed string'],
    ["a\n<%= 'b %>\n<p><%= 'c' %></p>", 2, 'unclosed string'],
    ['a\n<% /* b %>\nc', 2, 'unclosed comment'],
    ['a\n<%\n  const a = 1;\n  const b = = 2;\n%>\n<%= 1 %>', 4, 'Unexpected token'],
    ['a\n<% const b = 1 + %>\n<% output(b) %><% ; ) %>', 3, 'closes nothing'],
    ['a\n<% const %>\n<%= 1 %>', 2, ''],
    ['a\n<% try { %>\n<% } %>\n<%= 1 %>', 3, 'Missing catch'],
    ['<%= 1 + %>\n<% if (it.a) { %>', 1, 'Unexpected token'],
    ['<% const a = 1 %>\n<% const a = 2 %>', 2, 'already been declared'],
    ['\u2028\u2028\n<%= 1 + %>\n\n<%= 2 %>', 2, 'Unexpected token'],
    ['<% it.list.forEach((n) => { %>\n<%= await n %>\n<% }) %>', 2, '"for...of"'],
    ['a\n<%# note %>', 2, 'Write a comment as'],
    ['<% layout("./none") %>\n<%= 1 %>\n<%= 2 %>', 1, 'BELFRY_UNKNOWN_TEMPLATE'],
    ['<%~ capture(() => { %>\n<%= it.a.b %>\n<% }) %>', 2, 'undefined'],
    ['a\n<%~ include(it.none) %>', 2, 'must be a string'],
  ])('%j is reported at line %i', async (text, line, problem) => {
    const { output } = await render(text);
    expect(output).toMatch(new RegExp(`^BELFRY_TEMPLATE_ERROR: .*page\\.eta:${line}: `));
    expect(output).toContain(problem);
  });
});

describe('parseTemplate', () => {
  it('returns the position of the code in each tag', () => {
    expect(parseTemplate('a <%= "%> <%" %><%-~ b -%>\n<%\n  c %>')).toEqual([
      { kind: 'text', literal: "'a '" },
      { kind: 'escaped', code: '"%> <%"', offset: 6, line: 1, column: 7 },
      { kind: 'raw', code: 'b', offset: 21, line: 1, column: 22 },
      { kind: 'code', code: 'c', offset: 32, line: 3, column: 3 },
    ]);
  });
});
