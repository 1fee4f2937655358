import { Socket } from 'node:net';

const writev = Socket.prototype._writev!;

/**
 * A `_writev` for sockets. Node ends a response with an empty chunk, so it writes even a single text as a list of two.
 * A list needs a buffer on the heap and more calls into V8, whereas a short text is written from the stack.
 */
export const writevOrWrite: NonNullable<Socket['_writev']> = function (this: Socket, chunks, done) {
  if (chunks.length === 2 && chunks[1]!.chunk === '') this._write(chunks[0]!.chunk, chunks[0]!.encoding, done);
  else writev.call(this, chunks, done);
};
