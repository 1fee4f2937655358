import { expect, it } from 'vitest';
import { textOfHtml } from '../../../src/addons/mail/html-text.ts';
import { HELLO, withCleanEnvironment, withServer } from './mailing-app.ts';

withCleanEnvironment();

it('gives a mail with only HTML a text part, from the HTML as the listeners have left it', async () => {
  const listener = ({ params: { mail } }) => void (mail.html += '<p>Staging</p>');
  const { deliver } = await withServer({ listeners: [{ event: 'mail.sending', listener }] });
  const { text } = await deliver({ ...HELLO, text: undefined, html: '<p>Hello</p>' });
  expect(text.trim()).toBe('Hello\n\nStaging');
});

it.each([
  ['<!doctype html><title>T</title><style>p > a {}</style><!-- <p>no</p> --><H1>A\n  b</H1>c<br>d', 'A b\n\nc\nd'],
  ['<a title="a > b" href="https://x.example/?a=1&amp;b=2">Open</a>.', 'Open <https://x.example/?a=1&b=2>.'],
  ['<a href=https://x.example/>https://x.example/</a> <a href="mailto:a@b.c">a@b.c</a>', 'https://x.example/ a@b.c'],
  ['<ol><li><p>a</p><li>b</ol><ul><li>c</ul>', '1. a\n\n2. b\n\n- c'],
  ['<table><tr><th>a<td>b</tr><tr><td><img alt="c"></table>', 'a b\nc'],
  ['<pre>a\n  b</pre>', 'a\n  b'],
  [
    '&lt;b&gt; &amp;lt; O&#39;B &auml;&yuml;&euro; &#x1F514; &#9999999; &other; 1 < 2',
    "<b> &lt; O'B äÿ€ 🔔 \ufffd &other; 1 < 2",
  ],
  ['a<b c="', 'a'],
])('reads %j as text', (html, text) => {
  expect(textOfHtml(html)).toBe(text);
});
