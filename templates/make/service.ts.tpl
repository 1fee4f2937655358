import { injectable, Logger } from 'belfry';

/**
 * One instance serves every request. To use it, add a constructor parameter of this type to an `@injectable()` class.
 */
@injectable()
export class {{className}} {
  constructor(private readonly logger: Logger) {}

  greet(name: string): string {
    this.logger.debug('Greeting', { name });
    return `Hello, ${name}!`;
  }
}
