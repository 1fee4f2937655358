// A linked or nested package can load its own copy of Belfry. `instanceof` does not work for that copy's classes, and
// the copy may be any release. So its objects are recognised by their class names and members.
import { join } from 'node:path';
import { BelfryError } from '../../errors/index.ts';
import { EventManagerAware } from '../../events/internal.ts';
import { HttpError, HttpResponse } from '../../http/index.ts';
import { JsonModel, ViewModel } from '../../view/index.ts';
import type { Mistakes } from './mistakes.ts';

export interface Copy {
  readonly folder: string;
}

export const THIS_COPY: Copy = { folder: join(import.meta.dirname, '../../..') };

const copies = ((globalThis as Record<symbol, Copy[] | undefined>)[Symbol.for('belfry.copies')] ??= []);
copies.push(THIS_COPY);

/** The other copies of Belfry that this process has loaded, oldest first. */
export function otherCopies(): Copy[] {
  return copies.filter((copy) => copy !== THIS_COPY);
}

export function secondCopyError(evidence: string): BelfryError {
  return new BelfryError('BELFRY_SECOND_COPY', `The application has a second copy of Belfry: ${evidence}.`, {
    hint: 'Find it with `npm ls belfry`. A package should list Belfry under "peerDependencies" and mark it optional, and a linked one must not have it in its own node_modules.',
  });
}

/** Whether a class extends the `EventManagerAware` of another copy, as that copy's controllers do. */
export function isFromSecondCopy(target: unknown): boolean {
  if (typeof target !== 'function' || target.prototype instanceof EventManagerAware) return false;
  const base = prototypeNamed(target.prototype, 'EventManagerAware');
  if (base === undefined || base === EventManagerAware.prototype) return false;
  return Object.getOwnPropertyNames(base).join() === 'constructor,events';
}

/**
 * Converts another copy's response, `HttpError` or view model, so that a guard from that copy can refuse. Any other
 * value is returned unchanged.
 */
export function convertFromOtherBelfry(value: unknown, mistakes: Mistakes): unknown {
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) === Object.prototype) return value;
  if (value instanceof ViewModel || value instanceof HttpResponse || value instanceof HttpError) return value;
  const own = convert(value);
  if (own === undefined) return value;
  mistakes.report(secondCopyError('a listener or an action has answered with one of its objects'));
  return own;
}

function convert(value: object): object | undefined {
  if ('statusWrites' in value && prototypeNamed(value, 'HttpResponse')) {
    const { status, headers, body } = value as HttpResponse;
    return new HttpResponse({
      status,
      headers: headers as Record<string, string>,
      ...(body !== undefined && { body }),
    });
  }
  if (value instanceof Error && 'details' in value && 'headers' in value && prototypeNamed(value, 'HttpError')) {
    const { status, message, headers, details, cause } = value as HttpError;
    if (!(status >= 400 && status < 600) || !Object.hasOwn(value, 'name')) return undefined;
    return new HttpError(status, message, { headers, details, ...('cause' in value && { cause }) });
  }
  if (!('captureTo' in value) || !prototypeNamed(value, 'ViewModel')) return undefined;
  const own = Object.assign(prototypeNamed(value, 'JsonModel') ? new JsonModel() : new ViewModel(), value);
  own.children = own.children.map((child) => (convert(child) as ViewModel | undefined) ?? child);
  return own;
}

function prototypeNamed(start: unknown, name: string): object | undefined {
  for (let link = start as object | null | undefined; link != null; link = Object.getPrototypeOf(link) as object | null)
    if (Object.hasOwn(link, 'constructor') && link.constructor?.name === name) return link;
  return undefined;
}
