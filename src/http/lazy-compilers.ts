import { createRequire } from 'node:module';
import type { FastifyServerOptions } from 'fastify';

type Build = (...args: unknown[]) => never;

function lazily(name: string): Build {
  let build: Build | undefined;
  return (...args) => {
    const fromFastify = createRequire(createRequire(import.meta.url).resolve('fastify'));
    return (build ??= (fromFastify(name) as () => Build)())(...args);
  };
}

/**
 * Fastify's default schema compilers, loaded on first use. Belfry's routes have no schemas, and loading both compilers
 * takes a tenth of the startup time. Do not use this on a server with plugins: Fastify treats them as custom compilers,
 * and then does not lower-case the header names in a route's schema.
 */
export function lazyCompilers(): NonNullable<FastifyServerOptions['schemaController']> {
  return {
    compilersFactory: {
      buildValidator: lazily('@fastify/ajv-compiler'),
      buildSerializer: lazily('@fastify/fast-json-stringify-compiler'),
    },
  };
}
