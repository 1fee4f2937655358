import { BaseEvent, type MaybePromise } from '../events/internal.ts';
import type { HttpRequest, HttpResponse } from '../http/index.ts';
import type { View } from './view.ts';
import type { ViewModel } from './view-model.ts';

/** Turns a model into a body. A rendering strategy is a listener on the view's `renderer` event that returns one. */
export interface Renderer {
  /** The response's content type, unless one is already set. */
  readonly contentType?: string;
  /** Receives the model before its children are rendered. */
  render(model: ViewModel): MaybePromise<string>;
}

/**
 * The event object of the view. `renderer` and `renderer.post` are triggered for each model, parent first. `response`
 * is triggered once, for the root.
 */
export class ViewEvent extends BaseEvent<View> {
  model: ViewModel;
  readonly request: HttpRequest;
  readonly response: HttpResponse;
  /** The chosen renderer. It is set in `renderer.post` and `response`. */
  renderer: Renderer | undefined = undefined;
  /** The rendered body. It is set in `response`. */
  result: string | undefined = undefined;

  /** @internal */
  constructor(view: View, model: ViewModel, request: HttpRequest, response: HttpResponse) {
    super('renderer', view);
    this.model = model;
    this.request = request;
    this.response = response;
  }
}

export interface ViewEvents {
  renderer: ViewEvent;
  'renderer.post': ViewEvent;
  response: ViewEvent;
}
