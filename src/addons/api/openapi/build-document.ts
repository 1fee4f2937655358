import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Application, BelfryError, type ServiceManager } from '../../../index.ts';
import { DEFAULT_INFO } from './open-api.ts';
import { Components } from './components.ts';
import type { Content, JsonSchema, OpenApiDocument, Operation } from './document.ts';
import { describeParameters } from './parameters.ts';
import { describeResponses, PROBLEM } from './responses.ts';
import { type RoutedEndpoint, routedEndpoints } from './routed-endpoints.ts';
import { describeSecurity, type Security } from './security.ts';
import type { Direction } from './to-json-schema.ts';
import { undescribable } from './undescribable.ts';

const HINTS = {
  input:
    'A client sends JSON or text. For a date, use z.iso.datetime() or z.coerce.date(), or the like in your library.',
  output: 'Follow a transform with the schema of its result, as in .transform(String).pipe(z.string()).',
};

/** Builds the document from the routes, the endpoints and the access rules. */
export async function buildDocument(services: ServiceManager): Promise<OpenApiDocument> {
  const { api, http } = services.get(Application).config;
  const components = new Components();
  const security = await describeSecurity(services);
  const all = withOperationIds(routedEndpoints(services));

  // Responses come first, so that a schema which is also used in requests has its plain name in responses.
  for (const [id, routed] of all) await describeOption(routed, 'response', id, components);
  const error = await describeError(api, components);
  const paths: OpenApiDocument['paths'] = {};
  for (const [id, routed] of all) {
    const operation = await describeOperation(routed, id, { components, security, error });
    (paths[routed.path] ??= {})[routed.method.toLowerCase()] = operation;
  }
  return {
    openapi: '3.1.0',
    info: {
      title: api?.title ?? DEFAULT_INFO.title,
      version: api?.version ?? DEFAULT_INFO.version,
      ...(api?.description != null && { description: api.description }),
    },
    servers: [{ url: http?.baseUrl?.replace(/\/$/, '') || '/' }],
    paths,
    components: {
      schemas: components.schemas,
      ...(Object.keys(security.schemes).length > 0 && { securitySchemes: security.schemes }),
    },
  };
}

async function describeOperation(
  routed: RoutedEndpoint,
  operationId: string,
  { components, security, error }: { components: Components; security: Security; error: Content },
): Promise<Operation> {
  const { endpoint, method, pathNames, route } = routed;
  const { summary, description, tags = [subjectOf(routed)], deprecated } = endpoint.options;
  const params = await describeOption(routed, 'params', operationId, components);
  const query = await describeOption(routed, 'query', operationId, components);
  const body = method === 'GET' ? undefined : await describeOption(routed, 'body', operationId, components);
  const response = await describeOption(routed, 'response', operationId, components);
  const parameters = describeParameters(routed, { params, query }, components);
  const requirements = security.of(routed);
  const hasFile = body !== undefined && components.some(body, ({ format }) => format === 'binary');
  return {
    operationId,
    ...(summary !== undefined && { summary }),
    ...(description !== undefined && { description }),
    tags: [...tags],
    ...(deprecated && { deprecated }),
    ...(route.host !== undefined && { servers: [serverOf(route.host, route.scheme)] }),
    ...(parameters.length > 0 && { parameters }),
    ...(body && {
      requestBody: {
        required: true,
        content: { [hasFile ? 'multipart/form-data' : 'application/json']: { schema: body } },
      },
    }),
    responses: describeResponses(endpoint, {
      response,
      error,
      isProtected: requirements !== undefined,
      hasPathParameters: pathNames.length > 0,
    }),
    ...(requirements && { security: requirements }),
  };
}

async function describeOption(
  { endpoint }: RoutedEndpoint,
  option: 'params' | 'query' | 'body' | 'response',
  operationId: string,
  components: Components,
): Promise<JsonSchema | undefined> {
  const schema = endpoint.options[option];
  const direction = option === 'response' ? 'output' : 'input';
  const fallbackName = capitalized(operationId) + capitalized(option);
  return schema && describeSchema(schema, direction, fallbackName, components, `The "${option}" of ${endpoint.name}`);
}

async function describeSchema(
  schema: StandardSchemaV1,
  direction: Direction,
  fallbackName: string,
  components: Components,
  subject: string,
): Promise<JsonSchema> {
  try {
    return await components.describe(schema, direction, fallbackName);
  } catch (cause) {
    const problem = String((cause as Error).message).replace(/\.$/, '');
    throw undescribable(subject, problem, { hint: cause instanceof BelfryError ? undefined : HINTS[direction], cause });
  }
}

async function describeError(api: Application['config']['api'], components: Components): Promise<Content> {
  if (!api?.formatError)
    return { 'application/problem+json': { schema: components.add(PROBLEM, 'output', 'Problem') } };
  const schema =
    api.errorSchema && (await describeSchema(api.errorSchema, 'output', 'Error', components, 'api.errorSchema'));
  return { 'application/json': { schema: schema ?? {} } };
}

/** An endpoint with several paths or methods gets a number after its id. */
function withOperationIds(all: readonly RoutedEndpoint[]): Map<string, RoutedEndpoint> {
  const byId = new Map<string, RoutedEndpoint>();
  for (const routed of all) {
    const { name, member, options } = routed.endpoint;
    const subject = subjectOf(routed).replace(/^./, (first) => first.toLowerCase());
    const wanted = options.operationId ?? subject + capitalized(member.replace(/Action$/, ''));
    const other = byId.get(wanted)?.endpoint;
    if (other !== undefined && other !== routed.endpoint && options.operationId !== undefined)
      throw undescribable(name, `${other.name} has the operationId "${wanted}" too`);
    let id = wanted;
    for (let number = 2; byId.has(id); number++) id = `${wanted}${number}`;
    byId.set(id, routed);
  }
  return byId;
}

/** `ProductApiController` is `Product`. */
function subjectOf({ prototype }: RoutedEndpoint): string {
  return prototype.constructor.name.replace(/(?<=.)Controller$/, '').replace(/(?<=.)Api$/, '');
}

function serverOf(host: string, scheme: string | undefined): object {
  const names = [...host.matchAll(/:(\w+)/g)].map(([, name]) => name!);
  return {
    url: `${scheme ? `${scheme}:` : ''}//${host.replaceAll(/[[\]]/g, '').replaceAll(/:(\w+)/g, '{$1}')}`,
    ...(names.length > 0 && { variables: Object.fromEntries(names.map((name) => [name, { default: name }])) }),
  };
}

function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
