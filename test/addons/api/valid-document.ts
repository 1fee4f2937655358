import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect } from 'vitest';

const ajv = addFormats(new Ajv({ strict: false, allErrors: true }));
const validators = new WeakMap();

/** Checks the document with a validator, and also what the validator misses: path parameters, ids and references. */
export async function expectValidDocument(document) {
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  const ids = [];
  for (const [path, operations] of Object.entries(document.paths)) {
    for (const { operationId, parameters = [], security = [] } of Object.values(operations)) {
      ids.push(operationId);
      const declared = parameters.filter((each) => each.in === 'path').map(({ name }) => `{${name}}`);
      expect(declared).toEqual(path.match(/\{[^}]*\}/g) ?? []);
      for (const name of security.flatMap(Object.keys))
        expect(document.components.securitySchemes).toHaveProperty(name);
    }
  }
  expect(new Set(ids).size).toBe(ids.length);
  expect(JSON.stringify(document)).not.toContain('$defs');
}

/** Returns the ways in which a value does not fit one of the document's schemas. */
export function misfits({ components }, schema, value) {
  if (!validators.has(schema)) validators.set(schema, ajv.compile({ allOf: [schema], components }));
  const validate = validators.get(schema);
  return validate(value) ? [] : validate.errors;
}
