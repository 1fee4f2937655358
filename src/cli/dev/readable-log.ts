import type { ApplicationOptions } from '../../mvc/index.ts';
import { formatLogLine } from './log-line.ts';

type LoggerOption = ApplicationOptions['logger'];

interface Entry {
  [field: string]: unknown;
  reqId?: string;
  msg?: string;
  req?: { method: string; url: string };
  res?: { statusCode: number };
  responseTime?: number;
}

/** Limits memory use: a request that the client aborts never logs "request completed". */
const MAX_OPEN_REQUESTS = 1000;

/**
 * Returns logger options that print text, with one line for each request. If the application has turned logging off or
 * set a destination, its options are returned unchanged.
 */
export function readableLogger(given: LoggerOption): LoggerOption {
  const own = typeof given === 'object' ? given : {};
  if (given === false || ['stream', 'file', 'transport'].some((key) => key in own)) return given;
  const requests = new Map<string | undefined, string>();

  const write = (line: string): void => {
    const entry = JSON.parse(line) as Entry;
    const { req, res, responseTime = 0, ...rest } = entry;
    if (entry.msg === 'incoming request' && req) {
      if (requests.size === MAX_OPEN_REQUESTS) requests.delete(requests.keys().next().value);
      requests.set(entry.reqId, `${req.method} ${req.url}`);
    } else if (entry.msg === 'request completed' && res) {
      const msg = `${requests.get(entry.reqId) ?? 'A request'} ${res.statusCode} in ${Math.round(responseTime)} ms`;
      requests.delete(entry.reqId);
      process.stdout.write(formatLogLine({ ...rest, msg }));
    } else if (!entry.msg?.startsWith('Server listening at')) {
      process.stdout.write(formatLogLine(entry));
    }
  };
  return { ...own, stream: { write } };
}
