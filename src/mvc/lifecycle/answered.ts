import type { MvcEvent } from '../mvc-event.ts';

/**
 * Whether a listener has answered the request, so that the action must not run. This is the one rule for it: there is a
 * response, a status from 300, or a result.
 */
export function isAnswered(e: MvcEvent): boolean {
  return hasResponseOrStatus(e) || e.result !== undefined;
}

/** A status that was set before a forward began does not answer that forward. */
export function hasResponseOrStatus(e: MvcEvent): boolean {
  if (hasResponse(e)) return true;
  const { request, response } = e.exchange;
  const fastifyStatus = request.takeFastifyStatus();
  if (fastifyStatus !== undefined && fastifyStatus >= 300) response.status = fastifyStatus;
  return response.status >= 300 && response.statusWrites > e.earlierStatusWrites;
}

/** Whether a whole response has been given, to Belfry or through Fastify's reply, so that nothing will be rendered. */
export function hasResponse({ exchange }: MvcEvent): boolean {
  if (exchange.responded) return true;
  if (!exchange.request.isAnsweredByFastify) return false;
  const { statusCode } = exchange.request.reply;
  // The listeners of `finish` should see the status that was really sent.
  if (statusCode >= 200 && statusCode < 600) exchange.response.status = statusCode;
  return (exchange.responded = true);
}
