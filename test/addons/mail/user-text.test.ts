import { expect, it } from 'vitest';
import { HELLO, withCleanEnvironment, withFiles, withServer } from './mailing-app.ts';

withCleanEnvironment();

it.each([
  ['Hi\r\nBcc: eve@example.com\r\n\r\nbody', 'Hi Bcc: eve@example.com body'],
  ['"Eve" <eve@example.com>, \\ (x); a:b'],
  ['=?utf-8?B?RXZl?='],
  ['鐘 جرس 🔔 =?utf-8?Q?x?= <%= 7 %> $&'],
  ['a\0b\u2028c', 'a b c'],
  ['x'.repeat(200)],
])('keeps %j as text in the subject, a name and a file name', async (text, shown = text) => {
  const { deliver } = await withServer();
  const mail = await deliver({
    ...HELLO,
    subject: text,
    to: { name: text, address: 'ada@example.com' },
    headers: { 'X-Note': text },
    attachments: [{ filename: text, content: 'x' }],
  });
  expect(mail.envelope).toEqual(['ada@example.com']);
  expect(mail.bcc).toBeUndefined();
  expect(mail.subject).toBe(shown);
  expect(mail.to).toHaveLength(1);
  expect([mail.to[0].name, mail.attachments[0].filename].map((each) => each.replaceAll('\u2060', ''))).toEqual([
    shown,
    shown,
  ]);
});

it('folds a subject that is one very long word', async () => {
  const { raw, subject } = await (await withServer()).deliver({ ...HELLO, subject: 'x'.repeat(3000) });
  expect(subject).toHaveLength(3000);
  expect(raw).not.toMatch(/.{999}/);
});

it.each(["o'brien+&{x}@example.com", 'jörg@bücher.example', 'root@localhost'])('delivers to %s', async (to) => {
  expect((await (await withServer()).deliver({ ...HELLO, to: ` ${to}\n` })).envelope).toEqual([to]);
});

it.each([
  'ada@example.com, eve@example.com',
  'ada@example.com\r\nBcc: eve@example.com',
  'Ada <eve@example.com>',
  '"eve@example.com"@example.org',
  '=?utf-8?q?eve=40example.com=3e?=@example.org',
  'team:eve@example.com;',
  'ada',
  '',
  7,
  { email: 'ada@example.com' },
  [undefined],
])('refuses the address %j', async (address) => {
  const { mailer } = await withFiles();
  for (const key of ['to', 'cc', 'bcc', 'replyTo', 'from'])
    await expect(mailer.send({ ...HELLO, [key]: address })).rejects.toThrow(`In the "${key}" of a mail`);
});

it.each([
  [{ to: undefined }, 'no recipient'],
  [{ to: [] }, 'no recipient'],
  [{ subject: undefined }, 'needs a "subject"'],
  [{ text: undefined }, 'needs a "template"'],
  [{ text: { path: 'terms.txt' } }, '"text" of a mail must be a string'],
  [{ html: Promise.resolve('') }, 'Write "await"'],
  [{ templat: 'both' }, 'unknown key "templat"'],
  [{ template: 'both' }, 'cannot have "text"'],
  [{ template: 'bothh', text: undefined }, 'Did you mean "both"?'],
  [{ variables: {} }, 'no "template"'],
  [{ id: '' }, '"id" of a mail is empty'],
  [{ headers: { BCC: 'eve@example.com' } }, 'cannot have "BCC"'],
  [{ headers: { 'A\r\nB': '' } }, 'not the name of a header'],
  [{ headers: { A: { prepared: true, value: '' } } }, 'must be a string'],
  [{ attachments: { path: 'terms.txt' } }, 'must be a list'],
  [{ attachments: [{ path: 'gone.txt' }] }, 'cannot be read'],
  [{ attachments: [{ content: 'x' }] }, 'needs a "filename"'],
  [{ attachments: [{ filename: 'a', content: { path: 'terms.txt' } }] }, 'a string, a Buffer or a Blob'],
  [{ attachments: [{ path: 'terms.txt', contentType: 'a/b\r\nX: y' }] }, '"contentType"'],
])('refuses a mail with %j', async (changes, message) => {
  await expect((await withFiles()).mailer.send({ ...HELLO, ...changes })).rejects.toThrow(message);
});
