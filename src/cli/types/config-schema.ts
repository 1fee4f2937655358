import type { ConfigShape } from '../../config/index.ts';
import { ANONYMOUS } from '../../events/internal.ts';
import {
  type ApplicationParts,
  CORE_SHAPE,
  decoratedEntries,
  entryShape,
  isEntry,
  LIFECYCLE_EVENTS,
} from '../../mvc/internal.ts';

interface Schema {
  [keyword: string]: unknown;
  properties?: Record<string, Schema>;
}

const NAMED_SHAPES: Readonly<Record<string, Schema>> = {
  string: { type: ['string', 'null'] },
  number: { type: ['number', 'null'] },
  count: { type: ['integer', 'null'], minimum: 1 },
  boolean: { type: ['boolean', 'null'] },
};

/**
 * Returns a JSON Schema for the application's config files. Keys are checked as the boot checks them. Names are only
 * suggested, because code may add listeners, events and identifiers that are not known here.
 */
export function configSchema(parts: ApplicationParts): string {
  const { config, controllers, events, modules, services, shared, view } = parts;
  const classes = [
    ...services.providers.all().map(({ useClass }) => useClass),
    ...controllers.entries.map((entry) => entry.class),
  ];
  const entries = [
    ...(config.listeners ?? []).flatMap((item) => (isEntry(item) ? [item] : [])),
    ...classes.flatMap((target) => (target ? decoratedEntries(target) : [])),
  ];
  const registries = [events.registry, shared.registry];
  const definitions = {
    listenerName: suggesting([
      ...registries.flatMap((registry) => registry.knownNames(undefined)).filter((name) => name !== ANONYMOUS),
      ...entries.map(({ name }) => name),
    ]),
    event: suggesting([
      ...LIFECYCLE_EVENTS,
      ...parts.declaredEvents.keys(),
      ...registries.flatMap((registry) => registry.slots(undefined).map(({ event }) => event)),
      ...entries.flatMap(({ event }) => event),
    ]),
    service: suggesting(services.providers.all().map(({ token }) => token)),
    module: suggesting([...modules.map(({ name }) => name), ...controllers.names, '*']),
    template: suggesting([...view.templates.files.keys()]),
  };
  const one = (name: keyof typeof definitions): Schema => ({ $ref: `#/definitions/${name}` });
  const many = (name: keyof typeof definitions): Schema => ({
    anyOf: [one(name), { type: 'array', items: one(name) }],
  });

  const entry = schemaOf(entryShape(parts.entryKinds));
  Object.assign(entry.properties!, {
    event: many('event'),
    target: many('module'),
    listener: one('service'),
    guard: one('service'),
    name: one('listenerName'),
    before: many('listenerName'),
    after: many('listenerName'),
  });
  const shapes = Object.assign({}, ...modules.map(({ configShape }) => configShape), CORE_SHAPE) as Record<
    string,
    ConfigShape
  >;
  const sections: Record<string, Schema> = {
    ...Object.fromEntries(Object.keys(config).map((key) => [key, {}])),
    ...schemaOf(shapes).properties,
  };
  sections.listeners = { type: ['array', 'null'], items: { anyOf: [one('service'), entry] } };
  sections.controllers = { type: ['object', 'null'], additionalProperties: one('service') };
  for (const key of ['layout', 'notFoundTemplate', 'exceptionTemplate'])
    sections.viewManager!.properties![key] = one('template');

  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    type: ['object', 'null'],
    properties: sections,
    definitions,
  };
  return `${JSON.stringify(schema, undefined, 2)}\n`;
}

function suggesting(names: readonly unknown[]): Schema {
  const known = [...new Set(names.filter((name) => typeof name === 'string'))].toSorted();
  return { anyOf: [...(known.length > 0 ? [{ enum: known }] : []), { type: ['string', 'null'] }] };
}

/** `callers` holds the function shapes that are being converted, because one may return a shape that contains itself. */
function schemaOf(shape: ConfigShape, callers: readonly unknown[] = []): Schema {
  if (typeof shape === 'string') return { ...NAMED_SHAPES[shape] };
  if (typeof shape === 'function') {
    // A function accepts values that a schema cannot list. Its shapes for a map and a list still give completions.
    const nested =
      callers.includes(shape) || callers.length > 8 ? [] : [{}, []].flatMap((sample) => nestedShape(shape, sample));
    return nested.length === 0 ? {} : { anyOf: [...nested.map((each) => schemaOf(each, [...callers, shape])), {}] };
  }
  if (Array.isArray(shape)) return { type: ['array', 'null'], items: schemaOf(shape[0] as ConfigShape, callers) };
  const { '*': other, ...keys } = shape as Record<string, ConfigShape>;
  return {
    type: ['object', 'null'],
    properties: Object.fromEntries(Object.entries(keys).map(([key, each]) => [key, schemaOf(each, callers)])),
    additionalProperties: other === undefined ? false : schemaOf(other, callers),
  };
}

function nestedShape(shape: Extract<ConfigShape, Function>, sample: object): ConfigShape[] {
  try {
    const result = shape(sample);
    return typeof result === 'object' ? [result] : [];
  } catch {
    return [];
  }
}
