import { describe, expect, it } from 'vitest';
import { decodeText, parseEnv } from '../../src/config/index.ts';

const read = (content) => Object.fromEntries(parseEnv(decodeText(Buffer.from(content), '.env'), '.env'));

describe('a .env file', () => {
  it.each([
    ['plain text', 'PORT=80\nNAME=Grüße aus Köln\n'],
    ['no final line end', 'PORT=80\nNAME=Grüße aus Köln'],
    ['a byte-order mark', '\uFEFFPORT=80\nNAME=Grüße aus Köln\n'],
    ['CRLF', 'PORT=80\r\nNAME="Grüße aus Köln"\r\n'],
    ['UTF-16', Buffer.from('\uFEFFPORT=80\r\nNAME=Grüße aus Köln\r\n', 'utf16le')],
    ['quotes', `PORT="80"\nNAME='Grüße aus Köln'\n`],
    ['export', 'export PORT=80\nexport\tNAME="Grüße aus Köln"\n'],
    ['spaces and comments', '# it\'s local\n   \n PORT = 80 # web\n\t\nNAME= "Grüße aus Köln" # "x"\n  '],
    ['a name that is set twice', 'PORT=1\nPORT=80\nNAME=Grüße aus Köln'],
  ])('reads alike with %s', (_, content) => {
    expect(read(content)).toEqual({ PORT: '80', NAME: 'Grüße aus Köln' });
  });

  it.each([
    ['A=', ''],
    ['A= # nothing', ''],
    ['A=p#ss=$HOME', 'p#ss=$HOME'],
    ['A="a # b"', 'a # b'],
    ['A="one\r\ntwo"', 'one\ntwo'],
    ['A="one\\n\\"two\\""', 'one\n"two"'],
    ["A='C:\\new'", 'C:\\new'],
    ['A={"a":1}', '{"a":1}'],
  ])('reads %j', (content, value) => {
    expect(read(content)).toEqual({ A: value });
  });

  it.each([
    ['SECRET hunter2', 'does not have the form NAME=value'],
    ['SECRET: hunter2', 'does not have the form NAME=value'],
    ['=hunter2', 'does not have the form NAME=value'],
    ['SECRET="hunter2', 'has no closing quote'],
    ['SECRET="hunter2\nNEXT="b"', 'has text after its closing quote'],
    ['SECRET=“hunter2”', 'typographic quotes'],
  ])('names the line of %j, and not its value', (line, problem) => {
    const attempt = () => read(`\uFEFFA='1\r\n2'\r\n${line}\r\n`);
    expect(attempt).toThrow(new RegExp(`\\.env:3: .*${problem}`));
    expect(attempt).not.toThrow('hunter2');
  });
});
