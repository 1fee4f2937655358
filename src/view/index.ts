export { ETA_NAMES } from './eta-names.ts';
export { BUILT_IN_HELPERS, type HelperSet, type ViewHelper, type ViewHelpers } from './helper-set.ts';
export { ProblemModel } from './problem-model.ts';
export { Page } from './page.ts';
export { parseTemplate } from './parse-template.ts';
export {
  CLOSER_OF,
  type CodeToken,
  endsBeforeBody,
  isCloser,
  isOneExpression,
  namesIn,
  tokenize,
  type TokenizedTag,
} from './tag-tokens.ts';
export { partialName, TemplateStack } from './template-stack.ts';
export { type RenderContext, View } from './view.ts';
export { type Renderer, ViewEvent } from './view-event.ts';
export { JsonModel, ViewModel } from './view-model.ts';
