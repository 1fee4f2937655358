import type { FastifyReply } from 'fastify';
import { HttpError } from './http-error.ts';

interface PluginError {
  statusCode?: unknown;
  status?: unknown;
  message?: string;
  headers?: Record<string, string>;
}

/** Fastify and its plugins reject a request by throwing an error with a `statusCode` or a `status`. */
export function statusOfPluginError(error: unknown): number | undefined {
  const { statusCode, status } = Object(error) as PluginError;
  return [statusCode, status].find(isErrorStatus);
}

/**
 * Converts a plugin's error to an `HttpError` with the status that plain Fastify would send. The client sees the message
 * only with a 4xx `statusCode`. An error that means 500 is returned unchanged.
 */
export function asHttpError(error: unknown, reply: FastifyReply): unknown {
  if (error instanceof HttpError) return error;
  const status = statusOfPluginError(error) ?? reply.statusCode;
  if (!isErrorStatus(status) || status === 500) return error;
  const { statusCode, message, headers } = Object(error) as PluginError;
  const isPublic = status < 500 && statusCode === status;
  return new HttpError(status, isPublic ? message : undefined, { cause: error, headers: { ...headers } });
}

function isErrorStatus(status: unknown): status is number {
  return typeof status === 'number' && Number.isInteger(status) && status >= 400 && status <= 599;
}
