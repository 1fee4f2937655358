import { JSON_TYPE, PROBLEM_JSON, toJson } from '../http/index.ts';
import { ProblemModel } from './problem-model.ts';
import { JsonModel } from './view-model.ts';
import type { Renderer, ViewEvent } from './view-event.ts';

const jsonRenderer: Renderer = {
  contentType: JSON_TYPE,
  render: (model) => toJson(model instanceof JsonModel ? model.value : model.variables),
};
const problemRenderer: Renderer = { ...jsonRenderer, contentType: PROBLEM_JSON };

/** Runs at a higher priority than any likely custom strategy, because a `JsonModel` always renders as JSON. */
export function selectJsonRenderer(e: ViewEvent): Renderer | undefined {
  if (!(e.model instanceof JsonModel)) return undefined;
  return e.model instanceof ProblemModel ? problemRenderer : jsonRenderer;
}

/** Runs at priority 1 and is attached first, so a custom strategy needs a priority above 1. */
export function selectTemplateRenderer(e: ViewEvent): Renderer {
  return e.target.templateRenderer;
}

export function writeBody({ response, renderer, result }: ViewEvent): void {
  response.body ??= result;
  const type = renderer?.contentType;
  if (type !== undefined && response.headers['content-type'] === undefined) response.putHeader('content-type', type);
}
