import { injectable, Logger } from 'belfry';
{{imports}}

@injectable()
export class {{className}} {
  constructor(private readonly logger: Logger) {}

  /** Runs on one instance, at the times that its entry in module.ts gives. */
  handle(e: {{type}}): void {
    this.logger.info('{{name}}', { dueAt: e.params.dueAt });
  }
}
