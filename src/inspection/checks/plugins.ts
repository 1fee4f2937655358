import { describeSource, sourcesOf } from '../../config/index.ts';
import { messageOf } from '../../errors/index.ts';
import { type FastifyPluginAsync, type PluginEntry, Server } from '../../http/index.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
import type { ServiceManager } from '../../services/index.ts';

/**
 * This plugin is first and responds immediately, so the request that starts the server reaches no hook of another
 * plugin.
 */
const answerAtOnce: FastifyPluginAsync = async (fastify) => {
  fastify.addHook('onRequest', (_request, reply) => void reply.send());
};
Reflect.set(answerAtOnce, Symbol.for('skip-override'), true);

/** Loads the Fastify plugins into a server that never listens. */
export async function checkPlugins({ config, limits, services, report, sources }: ApplicationParts): Promise<string[]> {
  const entries = config.http?.plugins ?? [];
  if (entries.length === 0) return [];
  let loading: string | undefined;
  // Plugins load in order, each right after its options are read. That shows which one is loading.
  const watched = entries.map((entry, index): PluginEntry => {
    const { plugin, options } = typeof entry === 'function' ? { plugin: entry, options: undefined } : entry;
    const source = sourcesOf(sources, ['http', 'plugins', String(index)])
      .map(describeSource)
      .join(' and ');
    return {
      plugin,
      options: (given: ServiceManager): unknown => {
        loading = `The Fastify plugin ${plugin.name || '(anonymous)'} (http.plugins[${index}], ${source})`;
        return typeof options === 'function' ? options(given) : options;
      },
    };
  });
  const last: PluginEntry = { plugin: async () => {}, options: () => (loading = undefined) };
  const server = new Server(
    { limits, services, report, plugins: [answerAtOnce, ...watched, last], serve: ({ reply }) => void reply.send() },
    { trustProxy: config.http?.trustProxy, logger: undefined },
  );
  try {
    await server.inject('/');
    return [];
  } catch (error) {
    return [`${loading ?? 'A Fastify plugin'} fails to load. ${messageOf(error)}`];
  } finally {
    await server.close(AbortSignal.abort()).catch(() => {});
  }
}
