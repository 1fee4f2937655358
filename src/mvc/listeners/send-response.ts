import { resetReply, send } from '../../http/index.ts';
import type { ClosingState, ReportError } from '../model/application.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

/** Sits at -10000 on `finish`. Listeners below it run after the response has left. */
export function sendListener(state: Readonly<ClosingState>, report: ReportError): (e: MvcEvent) => void {
  return function sendResponse({ requestContext: context }: MvcEvent): void {
    const { request, response } = context;
    if (context.sent) return;
    if (!request.isAnsweredByFastify) {
      // Tells the client to take its next request elsewhere, before the connection closes under it.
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
