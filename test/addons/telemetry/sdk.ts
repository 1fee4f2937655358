import { context, metrics, propagation, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { onTestFinished, vi } from 'vitest';

class OnDemandReader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

/** Registers an OpenTelemetry SDK that keeps everything in memory, until the test ends. */
export function startSdk() {
  const exporter = new InMemorySpanExporter();
  const reader = new OnDemandReader();
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  onTestFinished(() => [context, propagation, trace, metrics].forEach((api) => api.disable()));
  const all = () => exporter.getFinishedSpans();
  const ancestry = (span) => {
    const parent = all().find((each) => each.spanContext().spanId === span.parentSpanContext?.spanId);
    return [...(parent ? ancestry(parent) : []), span.name];
  };
  const span = (name) =>
    vi.waitFor(() => all().findLast((each) => each.name === name) ?? Promise.reject(new Error(`no span ${name}`)));
  return { all, ancestry, span, reader };
}
