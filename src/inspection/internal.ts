// The entry for the `belfry` command. An application never loads it.
export { checkApplication, type Finding } from './checks/check-application.ts';
export { type ConfigRow, describeConfig } from './reports/config-rows.ts';
export { type ExplainedEvent, explainRequest, type Explanation } from './reports/explain-request.ts';
export type { EventReference, ListenerReference, RouteReference } from './reports/references.ts';
