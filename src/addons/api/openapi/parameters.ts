import type { Components } from './components.ts';
import type { JsonSchema, Parameter } from './document.ts';
import type { RoutedEndpoint } from './routed-endpoints.ts';
import { undescribable } from './undescribable.ts';

type Fields = Map<string, { schema: JsonSchema; required: boolean }>;

const PAGING: Parameter[] = [
  { name: 'page', in: 'query', required: false, schema: { type: 'integer', minimum: 1, default: 1 } },
  { name: 'size', in: 'query', required: false, schema: { type: 'integer', minimum: 1 } },
];

/** Describes the path's and the query's parameters. `params` and `query` are the JSON Schemas of those options. */
export function describeParameters(
  routed: RoutedEndpoint,
  { params, query }: { params: JsonSchema | undefined; query: JsonSchema | undefined },
  components: Components,
): Parameter[] {
  const { endpoint, route, path, pathNames } = routed;
  const fieldsOf = (schema: JsonSchema | undefined, option: string): Fields => {
    const fields = schema ? collectFields(schema, components) : new Map();
    if (fields) return fields;
    throw undescribable(endpoint.name, `Its "${option}" is not an object with named fields`);
  };
  const inPath = fieldsOf(params, 'params');
  for (const [name, { required }] of inPath) {
    if (!required || name in routed.params || route.parameters.includes(name)) continue;
    throw undescribable(endpoint.name, `Its "params" requires "${name}", but the path ${path} has no such parameter`, {
      spelling: { given: name, known: pathNames },
      hint: 'Every request for it would be a 404.',
    });
  }

  const ofPath = pathNames.map((name): Parameter => {
    const schema = inPath.get(name)?.schema ?? { type: 'string' };
    const constraint = route.constraints[name];
    const pattern = schema.type === 'string' && constraint !== undefined && { pattern: `^(?:${constraint})$` };
    return { name, in: 'path', required: true, ...described({ ...schema, ...(!schema.pattern && pattern) }) };
  });
  const ofQuery = [...fieldsOf(query, 'query')].map(([name, { schema, required }]): Parameter => {
    const isObject = components.resolve(schema).type === 'object';
    return {
      name,
      in: 'query',
      required,
      ...described(schema),
      ...(isObject && { style: 'deepObject', explode: true }),
    };
  });
  return [...ofPath, ...ofQuery, ...(endpoint.links && query === undefined ? PAGING : [])];
}

function described(schema: JsonSchema): { schema: JsonSchema; description?: string } {
  return { ...(schema.description !== undefined && { description: schema.description }), schema };
}

/** A field of a union is required only if every alternative requires it. */
function collectFields(given: JsonSchema, components: Components): Fields | undefined {
  const { type, properties = {}, required = [], allOf, anyOf, oneOf } = components.resolve(given);
  const parts = (allOf ?? anyOf ?? oneOf)?.map((part) => collectFields(part, components));
  if (parts === undefined) {
    if (type !== 'object') return undefined;
    return new Map(
      Object.entries(properties).map(([name, schema]) => [name, { schema, required: required.includes(name) }]),
    );
  }
  if (!parts.every((part) => part !== undefined)) return undefined;
  const names = new Set(parts.flatMap((part) => [...part.keys()]));
  return new Map(
    [...names].map((name) => {
      const schemas = parts.map((part) => part.get(name)?.schema).filter((each) => each !== undefined);
      const schema: JsonSchema = schemas.length === 1 ? schemas[0]! : allOf ? { allOf: schemas } : { anyOf: schemas };
      return [name, { schema, required: parts[allOf ? 'some' : 'every']((part) => part.get(name)?.required) }];
    }),
  );
}
