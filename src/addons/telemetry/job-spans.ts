import { type Attributes, context, propagation, ROOT_CONTEXT, SpanKind, trace, type Tracer } from '@opentelemetry/api';
import type { SharedEventManager } from '../../index.ts';
import type { QueueEvents } from '../queue/internal.ts';
import { inSpan } from './in-span.ts';

/** Propagates the trace from the trigger of a queued listener to its job, through the job's stored headers. */
export function traceJobs(tracer: Tracer, shared: SharedEventManager): void {
  const enqueue = ({ listener, id, headers }: QueueEvents['enqueue']): void => {
    const span = tracer.startSpan(`create ${listener}`, {
      kind: SpanKind.PRODUCER,
      attributes: attributesOf('create', listener, id),
    });
    propagation.inject(trace.setSpan(context.active(), span), headers);
    span.end();
  };
  const job = (params: QueueEvents['job']): void => {
    const { listener, id, attempt, headers, run } = params;
    const parent = propagation.extract(ROOT_CONTEXT, headers);
    const attributes = { ...attributesOf('process', listener, id), 'belfry.job.attempt': attempt };
    params.run = () =>
      inSpan(tracer.startSpan(`process ${listener}`, { kind: SpanKind.CONSUMER, attributes }, parent), parent, run);
  };
  // Attached by identifier, so that the queue is not imported. `optional` keeps `belfry check` quiet without a queue.
  shared.attach('belfry.queue', 'enqueue', (e) => enqueue(e.params as QueueEvents['enqueue']), {
    name: 'belfry.telemetry.enqueue',
    optional: true,
  });
  shared.attach('belfry.queue', 'job', (e) => job(e.params as QueueEvents['job']), {
    name: 'belfry.telemetry.job',
    optional: true,
  });
}

function attributesOf(operation: string, listener: string, id: string): Attributes {
  return {
    'messaging.system': 'belfry',
    'messaging.operation.name': operation,
    'messaging.operation.type': operation,
    'messaging.destination.name': listener,
    'messaging.message.id': id,
  };
}
