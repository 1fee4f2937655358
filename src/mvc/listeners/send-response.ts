import { resetReply, send } from '../../http/index.ts';
import type { ClosingState, ReportError } from '../model/application.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

/**
 * Creates `belfry.send`, at priority -10000 on `finish`. Listeners with a lower priority run after the response is
 * sent.
 */
export function sendListener(state: Readonly<ClosingState>, report: ReportError): (e: MvcEvent) => void {
  return function sendResponse({ requestContext: context }: MvcEvent): void {
    const { request, response } = context;
    if (context.sent) return;
    if (!request.isAnsweredByFastify) {
      // Tells the client not to reuse the connection, which is about to close.
      if (state.isClosing && request.raw.httpVersionMajor === 1) response.putHeader('connection', 'close');
      try {
        context.streaming = send(request, response, report);
      } catch (error) {
        if (!request.reply.raw.headersSent) resetReply(request.reply);
        throw error;
      }
    }
    context.sent = true;
  };
}
