export { BUILT_IN_HELPERS, type HelperSet, type ViewHelper } from './helper-set.ts';
export { ProblemModel } from './problem-model.ts';
export { Page } from './page.ts';
export { TemplateStack } from './template-stack.ts';
export { type RenderContext, View } from './view.ts';
export { type Renderer, ViewEvent } from './view-event.ts';
export { JsonModel, ViewModel } from './view-model.ts';
