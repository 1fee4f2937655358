/** The params of an event that has no declared type. */
export type Params = Record<string, unknown>;

/**
 * The object that a listener receives. To add your own members, extend this class and pass an instance to `trigger`.
 */
export class BaseEvent<Target = unknown, EventParams = Params> {
  // `declare` keeps the fields out of the compiled class. Otherwise every trigger would initialize them twice.
  declare name: string;
  declare target: Target;
  declare params: EventParams;
  declare readonly propagationStopped: boolean;

  constructor(name: string, target?: Target, params?: EventParams) {
    this.name = name;
    this.target = target as Target;
    this.params = params ?? ({} as EventParams);
    this.propagationStopped = false;
  }

  /** Stops this trigger after the current listener. */
  stopPropagation(flag: boolean = true): void {
    (this as { propagationStopped: boolean }).propagationStopped = flag;
  }
}
