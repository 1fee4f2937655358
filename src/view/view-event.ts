import { BaseEvent, type MaybePromise } from '../events/internal.ts';
import type { HttpRequest, HttpResponse } from '../http/index.ts';
import type { View } from './view.ts';
import type { ViewModel } from './view-model.ts';

/** Turns a model into a body. A rendering strategy is a listener on the view's `renderer` event that returns one. */
export interface Renderer {
  /** The response's type, unless one has been set. */
  readonly contentType?: string;
  /** Gets the model with its children unrendered. */
  render(model: ViewModel): MaybePromise<string>;
}

/** The event of `renderer` and `renderer.post`, which come for each model, parent first, and of `response`, for the root. */
export class ViewEvent extends BaseEvent<View> {
  model: ViewModel;
  readonly request: HttpRequest;
  readonly response: HttpResponse;
  /** The chosen renderer, from `renderer.post` on. */
  renderer: Renderer | undefined = undefined;
  /** The rendered body, on `response`. */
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
