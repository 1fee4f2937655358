import type { Application } from '../../index.ts';

export type QueryOutcome = { readonly rows: number } | { readonly error: unknown };

/** Is called when a query starts. It may return a function, which is called when the query has ended. */
export type QueryObserver = (sql: string) => ((outcome: QueryOutcome) => void) | undefined;

const observers = new WeakMap<Application, QueryObserver>();

/** Watches the queries of an application's `Database`. It has no effect outside development. */
export function observeQueries(application: Application, observer: QueryObserver): void {
  observers.set(application, observer);
}

/** The database opens before devtools starts, so the observer is looked up for each query. */
export function queryObserverOf(application: Application): QueryObserver | undefined {
  return application.development ? (sql) => observers.get(application)?.(sql) : undefined;
}
