// The entry for the `belfry` command. An application never loads it.
export { checkApplication, type Finding } from './checks/check-application.ts';
export { eventTypoFinder, misspeltEvents, type SourceProblem } from './checks/literal-names.ts';
export { itemsIn, partnerOf } from './reports/brackets.ts';
export { type ConfigRow, describeConfig } from './reports/config-rows.ts';
export { type ExplainedEvent, explainRequest, type Explanation } from './reports/explain-request.ts';
export type { EventReference, ListenerReference, RouteReference } from './reports/references.ts';
export { locateFunction } from './reports/function-location.ts';
export { controllerOf, fixedActionOf } from './reports/route-reference.ts';
export { sourceText } from './reports/source-text.ts';
export {
  argumentChoices,
  declaresName,
  isOwnFile,
  literalArgument,
  literalChoices,
  literalOf,
  moduleFile,
  ownScripts,
  ownTemplates,
  readScript,
  readText,
  type SourceFile,
} from './reports/source-files.ts';
