import { COMPONENT, type Content, type JsonSchema, type OpenApiDocument, type Operation } from './document.ts';

interface Member {
  readonly name: string;
  readonly type: string;
  readonly optional?: boolean;
  readonly comment?: unknown;
}

/** Writes the types of a document in the form that openapi-fetch reads. */
export function clientTypes({ paths, components }: OpenApiDocument): string {
  const ofPaths = Object.entries(paths).map(([name, operations]) => ({
    name,
    type: objectOf(
      Object.entries(operations).map(([method, each]) => ({
        name: method,
        type: operationType(each),
        comment: each.summary,
      })),
    ),
  }));
  const schemas = Object.entries(components.schemas).map(([name, schema]) => memberOf(name, schema, true));
  return [
    '// Written by "belfry openapi --types". Do not edit it.',
    `export interface paths ${objectOf(ofPaths)}`,
    `export interface components ${objectOf([{ name: 'schemas', type: objectOf(schemas) }])}\n`,
  ].join('\n\n');
}

function operationType({ parameters = [], requestBody, responses }: Operation): string {
  const places = ['path', 'query'].map((name) => {
    const own = parameters.filter((each) => each.in === name);
    const members = own.map((each) => memberOf(each.name, each.schema, each.required));
    return { name, type: own.length > 0 ? objectOf(members) : 'never', optional: !own.some((each) => each.required) };
  });
  const ofResponses = Object.entries(responses).map(([name, { description, content }]) => ({
    name,
    comment: description,
    type: objectOf([contentMember(content)]),
  }));
  return objectOf([
    { name: 'parameters', type: objectOf(places) },
    {
      name: 'requestBody',
      type: requestBody ? objectOf([contentMember(requestBody.content)]) : 'never',
      optional: !requestBody,
    },
    { name: 'responses', type: objectOf(ofResponses) },
  ]);
}

function contentMember(content: Content | undefined): Member {
  const members = Object.entries(content ?? {}).map(([name, { schema }]) => ({ name, type: typeOf(schema) }));
  return { name: 'content', type: content ? objectOf(members) : 'never', optional: !content };
}

function memberOf(name: string, schema: JsonSchema, required: boolean): Member {
  return { name, type: typeOf(schema), optional: !required, comment: schema.description };
}

function typeOf(schema: JsonSchema | boolean | undefined): string {
  if (typeof schema !== 'object') return schema === false ? 'never' : 'unknown';
  if ('const' in schema) return JSON.stringify(schema.const);
  if (schema.enum)
    return joined(
      schema.enum.map((value) => JSON.stringify(value)),
      '|',
    );
  const { $ref, type, anyOf, oneOf, allOf = [], not } = schema;
  if (JSON.stringify(not) === '{}') return 'never';
  const parts = [
    ...($ref === undefined ? [] : [`components["schemas"][${JSON.stringify($ref.slice(COMPONENT.length))}]`]),
    ...(type === undefined
      ? []
      : [
          joined(
            [type].flat().map((each) => basicType(each, schema)),
            '|',
          ),
        ]),
    ...[anyOf, oneOf].flatMap((union) => (union ? [joined(union.map(typeOf), '|')] : [])),
    ...allOf.map(typeOf),
  ];
  return parts.length === 0 ? 'unknown' : joined(parts, '&');
}

function basicType(type: string, schema: JsonSchema): string {
  if (type === 'object') return objectType(schema);
  if (type === 'integer') return 'number';
  if (type !== 'array') return type === 'string' && schema.format === 'binary' ? 'Blob' : type;
  const { prefixItems, items, minItems = prefixItems?.length ?? 0 } = schema;
  if (prefixItems === undefined) return `${typeOf(items)}[]`;
  const fixed = prefixItems.map((item, index) => typeOf(item) + (index < minItems ? '' : '?'));
  return `[${[...fixed, ...(items ? [`...${typeOf(items)}[]`] : [])].join(', ')}]`;
}

function objectType({ properties, required = [], additionalProperties, patternProperties = {} }: JsonSchema): string {
  const members = Object.entries(properties ?? {}).map(([name, each]) => memberOf(name, each, required.includes(name)));
  const others = [...Object.values(patternProperties), ...(additionalProperties ? [additionalProperties] : [])];
  if (others.length === 0 && members.length > 0) return objectOf(members);
  const value =
    others.length > 0 ? joined(others.map(typeOf), '|') : additionalProperties === false ? 'never' : 'unknown';
  // An index signature must admit the named members too.
  return members.length > 0 ? `(${objectOf(members)} & { [key: string]: unknown })` : `{ [key: string]: ${value} }`;
}

function joined(types: readonly string[], operator: '|' | '&'): string {
  const distinct = [...new Set(types)];
  return distinct.length > 1 ? `(${distinct.join(` ${operator} `)})` : (distinct[0] ?? 'never');
}

function objectOf(members: readonly Member[]): string {
  const lines = members.flatMap(({ name, type, optional, comment }) => [
    ...(typeof comment === 'string' ? [`/** ${comment.replaceAll('*/', '*\\/').replaceAll(/\s+/g, ' ')} */`] : []),
    `${/^(?:[a-z_]\w*|[1-9]\d{0,8})$/i.test(name) ? name : JSON.stringify(name)}${optional ? '?' : ''}: ${type};`,
  ]);
  return lines.length === 0 ? '{}' : `{\n  ${lines.join('\n').replaceAll('\n', '\n  ')}\n}`;
}
