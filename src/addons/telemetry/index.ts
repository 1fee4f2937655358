import type { FastifyInstance } from 'fastify';
import fastifyPlugin from 'fastify-plugin';
import { Application, type Config, type ConfigShape, type Module } from '../../index.ts';
import { loadPeer } from '../peers/index.ts';
import type { RequestSpans } from './request-spans.ts';

declare module '../../index.ts' {
  interface Config {
    telemetry?: {
      /** The default is whether an OpenTelemetry SDK has been started before the boot. */
      enabled?: boolean;
    };
  }
}

const REQUEST_SPANS = Symbol('request spans');

/**
 * Records OpenTelemetry spans for each request, event, named listener and queued job, and the HTTP duration metric.
 * When disabled, it attaches nothing and loads no package.
 */
export class TelemetryModule implements Module {
  readonly name: string = 'belfry/telemetry';
  readonly configShape: Record<string, ConfigShape> = { telemetry: { enabled: 'boolean' } };

  getConfig(): Config {
    const plugin = fastifyPlugin(async (fastify: FastifyInstance, { spans }: { spans?: RequestSpans }) =>
      spans?.hookInto(fastify),
    );
    return {
      serviceManager: {
        providers: [
          { token: REQUEST_SPANS, useFactory: async (services) => startTelemetry(services.get(Application)) },
        ],
      },
      http: { plugins: [{ plugin, options: (services) => ({ spans: services.get(REQUEST_SPANS) }) }] },
    };
  }
}

async function startTelemetry(application: Application): Promise<RequestSpans | undefined> {
  if (!(application.config.telemetry?.enabled ?? hasSdk())) return undefined;
  await loadPeer('@opentelemetry/api', 'belfry/telemetry', () => import('@opentelemetry/api'));
  const { instrument } = await import('./instrument.ts');
  return instrument(application);
}

/** Reads the global in which the API package registers providers, to avoid importing that package. */
function hasSdk(): boolean {
  const registered = Reflect.get(globalThis, Symbol.for('opentelemetry.js.api.1')) as
    | { trace?: unknown; metrics?: unknown }
    | undefined;
  return registered?.trace !== undefined || registered?.metrics !== undefined;
}
