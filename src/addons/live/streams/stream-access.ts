import { type Application, HttpError, MvcEvent, type ServiceManager } from '../../../index.ts';
import type { Identity } from '../../auth/index.ts';
import type { Channels } from '../channels/channels.ts';
import type { EventStream } from './event-stream.ts';

/** Decides who may open a stream, and who may keep it. */
export class StreamAccess {
  readonly #application: Application;
  readonly #channels: Channels;
  readonly #identity: typeof Identity | undefined;

  constructor(application: Application, channels: Channels, identity: typeof Identity | undefined) {
    this.#application = application;
    this.#channels = channels;
    this.#identity = identity;
  }

  /** Throws unless every channel is open to the request. Returns the id of the user who is logged in, if any. */
  async admit(e: MvcEvent, channels: readonly string[]): Promise<string | undefined> {
    if (!(await this.#channels.allow(e, channels))) throw new HttpError(403);
    // A guard that does not ask for the user also passes while the sessions cannot be read.
    return this.#userId(e).catch(() => undefined);
  }

  /** Asks the guards again, and ends the stream unless they pass in time and its user is still logged in. It never rejects. */
  async recheck(stream: EventStream): Promise<void> {
    const timer = setTimeout(() => stream.end(), this.#application.limits.requestMs).unref();
    try {
      if (!(await this.#isStillAllowed(stream))) stream.end();
    } catch (error) {
      stream.end();
      if (!(error instanceof HttpError)) this.#application.reportError(error, 'the guard of a live channel');
    } finally {
      clearTimeout(timer);
    }
  }

  /** The request's own services remember the session and the user, so this runs with new ones. */
  #isStillAllowed({ event, channels, userId }: EventStream): Promise<boolean> {
    const check = async (services: ServiceManager): Promise<boolean> => {
      const e = services.get(MvcEvent);
      e.routeMatch = event.routeMatch;
      if (userId !== undefined && (await this.#userId(e)) !== userId) return false;
      return this.#channels.allow(e, channels);
    };
    return this.#application.runInScope(check, { request: event.request });
  }

  async #userId(e: MvcEvent): Promise<string | undefined> {
    const user = this.#identity && (await e.services.get(this.#identity).user());
    return user && String(user.id);
  }
}
