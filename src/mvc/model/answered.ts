import type { MvcEvent } from './mvc-event.ts';

/**
 * Whether a listener has answered the request, so that the action must not run. This is the only place that decides it.
 * An answer is a response, a status of 300 or more, or a result.
 */
export function isAnswered(e: MvcEvent): boolean {
  return hasResponseOrStatus(e) || e.result !== undefined;
}

/** A status that was set before a forward began does not answer that forward. */
export function hasResponseOrStatus(e: MvcEvent): boolean {
  if (hasResponse(e)) return true;
  const { request, response } = e.requestContext;
  const fastifyStatus = request.takeFastifyStatus();
  if (fastifyStatus !== undefined && fastifyStatus >= 300) response.status = fastifyStatus;
  return response.status >= 300 && response.statusWrites > e.earlierStatusWrites;
}

/** Whether there is a complete response, in Belfry or on Fastify's reply, so that nothing will be rendered. */
export function hasResponse({ requestContext: context }: MvcEvent): boolean {
  if (context.responded) return true;
  if (!context.request.isAnsweredByFastify) return false;
  const { statusCode } = context.request.reply;
  // The listeners of `finish` should see the status that was really sent.
  if (statusCode >= 200 && statusCode < 600) context.response.status = statusCode;
  return (context.responded = true);
}
