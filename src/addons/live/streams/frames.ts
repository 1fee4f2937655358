// The text of server-sent events: https://html.spec.whatwg.org/multipage/server-sent-events.html

/** Each line of the data is a field of its own, so no text can end the event or add a field. */
export function eventFrame(id: string | undefined, event: string, data: string): Buffer {
  const lines = data.replaceAll(/\r\n?|\n/g, '\ndata: ');
  return Buffer.from(`${idField(id)}event: ${event.replaceAll(/[\r\n]/g, ' ')}\ndata: ${lines}\n\n`);
}

/** Tells a client that it has missed events which it cannot get any more. */
export function resetFrame(id: string | undefined): Buffer {
  return eventFrame(id, 'live.reset', '{}');
}

/** Moves the point from which a client resumes, with no event. It also keeps proxies from closing a silent stream. */
export function positionFrame(id: string | undefined): Buffer {
  return Buffer.from(`:\n${idField(id)}\n`);
}

/** Sets how long a browser waits before it reconnects. The time varies, so that not all return at once after a restart. */
export function retryFrame(): Buffer {
  return Buffer.from(`retry: ${1000 + Math.floor(Math.random() * 2000)}\n\n`);
}

function idField(id: string | undefined): string {
  return id === undefined ? '' : `id: ${id}\n`;
}
