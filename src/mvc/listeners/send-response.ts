import { resetReply, send } from '../../http/index.ts';
import type { MvcEvent } from '../mvc-event.ts';

/** Sits at -10000 on `finish`. Listeners below it run after the response has left. */
export function sendResponse({ exchange }: MvcEvent): void {
  const { kernel, request, response } = exchange;
  if (exchange.sent) return;
  if (!request.isAnsweredByFastify) {
    // Tells the client to take its next request elsewhere, before the connection closes under it.
    if (kernel.isClosing && request.raw.httpVersionMajor === 1) response.putHeader('connection', 'close');
    try {
      exchange.streaming = send(request, response, kernel.report);
    } catch (error) {
      if (!request.reply.raw.headersSent) resetReply(request.reply);
      throw error;
    }
  }
  exchange.sent = true;
}
