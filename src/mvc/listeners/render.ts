import type { Listener } from '../../events/internal.ts';
import { isResponseBody } from '../../http/index.ts';
import { JsonModel, type View } from '../../view/index.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

/** Creates `belfry.render`, at priority -10000 on `render` and `render.error`. It writes the response's body. */
export function renderListener(view: View): Listener<MvcEvent> {
  return function render(e) {
    const { requestContext: context, result } = e;
    if (context.placedModel !== undefined) return view.respond(e.viewModel, context);
    if (!isResponseBody(result)) return view.respond(result instanceof JsonModel ? result : e.viewModel, context);
    context.response.body = result;
    return undefined;
  };
}
