/** A JSON Schema of the draft 2020-12, with the keywords that are read here. */
export interface JsonSchema {
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
  type?: string | string[];
  format?: string;
  description?: string;
  const?: unknown;
  enum?: unknown[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  patternProperties?: Record<string, JsonSchema>;
  items?: JsonSchema | boolean;
  prefixItems?: JsonSchema[];
  minItems?: number;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  [keyword: string]: unknown;
}

export interface Parameter {
  name: string;
  in: 'path' | 'query';
  required: boolean;
  schema: JsonSchema;
  [member: string]: unknown;
}

/** Schemas by media type. */
export type Content = Record<string, { schema: JsonSchema }>;

export interface ResponseDescription {
  description: string;
  headers?: Record<string, { description: string; required?: boolean; schema: JsonSchema }>;
  content?: Content;
}

export interface Operation {
  operationId: string;
  parameters?: Parameter[];
  requestBody?: { required: boolean; content: Content };
  responses: Record<string, ResponseDescription>;
  /** Any one item is enough. An item lists the schemes that are needed together. */
  security?: Record<string, string[]>[];
  [member: string]: unknown;
}

/** An OpenAPI 3.1 document. */
export interface OpenApiDocument {
  openapi: string;
  info: { title: string; version: string; description?: string };
  servers: { url: string }[];
  /** By path, then by method in lower case. */
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, JsonSchema>; securitySchemes?: Record<string, object> };
  [member: string]: unknown;
}

export const COMPONENT = '#/components/schemas/';

const SCHEMA_MAPS = new Set(['properties', 'patternProperties', 'dependentSchemas', '$defs']);
const SUBSCHEMAS = new Set(
  'items prefixItems contains additionalProperties propertyNames unevaluatedItems unevaluatedProperties anyOf oneOf allOf not if then else'.split(
    ' ',
  ),
);

/** Returns a copy in which `change` has been applied to each schema. Data, such as a `default`, is left alone. */
export function mapSchemas(schema: JsonSchema, change: (each: JsonSchema) => JsonSchema): JsonSchema {
  const map = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(map);
    return typeof value === 'object' && value !== null ? mapSchemas(value as JsonSchema, change) : value;
  };
  const entries = Object.entries(schema).map(([keyword, value]) => {
    if (!SCHEMA_MAPS.has(keyword)) return [keyword, SUBSCHEMAS.has(keyword) ? map(value) : value];
    return [keyword, Object.fromEntries(Object.entries(value as object).map(([name, each]) => [name, map(each)]))];
  });
  return change(Object.fromEntries(entries) as JsonSchema);
}
