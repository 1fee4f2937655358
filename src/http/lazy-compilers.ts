import { createRequire } from 'node:module';
import type { FastifyServerOptions } from 'fastify';

type Build = (...args: unknown[]) => never;

const VALIDATOR = '@fastify/ajv-compiler';
const SERIALIZER = '@fastify/fast-json-stringify-compiler';

function load(name: string): () => Build {
  return createRequire(createRequire(import.meta.url).resolve('fastify'))(name) as () => Build;
}

function lazily(name: string): Build {
  let build: Build | undefined;
  return (...args) => (build ??= load(name)())(...args);
}

/** Loads the compilers ahead of a server that will need them. */
export function loadCompilers(): void {
  for (const name of [VALIDATOR, SERIALIZER]) load(name);
}

/**
 * Fastify's default schema compilers, loaded on first use. Belfry's routes have no schemas, and loading both compilers
 * takes a tenth of the startup time. Do not use this on a server with plugins: Fastify treats them as custom compilers,
 * and then does not lower-case the header names in a route's schema.
 */
export function lazyCompilers(): NonNullable<FastifyServerOptions['schemaController']> {
  return {
    compilersFactory: {
      buildValidator: lazily(VALIDATOR),
      buildSerializer: lazily(SERIALIZER),
    },
  };
}
