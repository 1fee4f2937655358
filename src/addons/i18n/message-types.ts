import type { GeneratedTable, IsComputed } from '../../conventions/index.ts';
import type { Catalogue } from './catalogue.ts';
import type { ValueKind } from './message-syntax.ts';

type Table = GeneratedTable<'messages'>;

/** A key of the catalogues. Without generated types, or if it is computed, any key is allowed. */
export type MessageKey<Key extends string> = [keyof Table] extends [never]
  ? Key
  : IsComputed<Key> extends true
    ? Key
    : Key extends keyof Table
      ? Key
      : `belfry: There is no message '${Key}'.`;

/** The arguments after the key. */
export type MessageArguments<Key extends string> = [Key] extends [keyof Table]
  ? Record<never, never> extends Table[Key]
    ? [values?: object]
    : [values: Table[Key] & (Record<string, unknown> | object)]
  : [values?: object];

const TYPES: Readonly<Record<ValueKind, string>> = {
  text: 'string | number | bigint | boolean | null',
  number: 'number | bigint | string',
  date: 'Date | number | string',
};

/** Writes the declarations that give each key the type of its values. */
export function messageDeclarations({ fallback }: Catalogue): string {
  const members = [...fallback].map(([key, { values }]) => {
    const types = [...values].map(([name, kind]) => ` ${JSON.stringify(name)}: ${TYPES[kind]};`);
    return `  ${JSON.stringify(key)}: {${types.join('')}${types.length > 0 ? ' ' : ''}};`;
  });
  return [
    "import 'belfry';",
    '',
    'interface ApplicationMessages {',
    ...members.toSorted(),
    '}',
    '',
    "declare module 'belfry' {",
    '  interface GeneratedTypes {',
    '    messages: ApplicationMessages;',
    '  }',
    '}',
  ].join('\n');
}
