import { Application, type BaseEvent, BelfryError } from '../../index.ts';
import { AccessControl } from './access/access-control.ts';

type FindCalls = (name: string) => { argument: string; place: string }[];

/** The listener `belfry.auth.check`. It tells `belfry check` about a literal name that is no resource or policy. */
export class NameCheck {
  static inject: unknown[] = [Application];
  readonly #application: Application;

  constructor(application: Application) {
    this.#application = application;
  }

  handle({ params }: BaseEvent<unknown, { findCalls: FindCalls }>): void {
    for (const callee of ['isAllowed', 'identity.isAllowed', 'identity.authorize'])
      for (const { argument, place } of params.findCalls(callee)) this.#check(argument, `${place}: ${callee}()`);
  }

  /** It is a mistake and not a finding, so that it fails the check only under `strict`. */
  #check(name: string, namedBy: string): void {
    try {
      this.#application.services.get(AccessControl).policyFor(name, namedBy);
    } catch (error) {
      if (!(error instanceof BelfryError)) throw error;
      try {
        this.#application.reportMistake(error);
      } catch {
        // A strict application that is running throws the mistake again, after it has recorded it.
      }
    }
  }
}
