import { injectable, listen, Logger, type MvcEvent } from 'belfry';

@injectable()
export class {{className}} {
  constructor(private readonly logger: Logger) {}

  /** `finish` fires once for every request. `belfry events finish` shows the order of its listeners. */
  @listen('finish', { name: '{{module}}.{{name}}' })
  onFinish(e: MvcEvent): void {
    this.logger.info('{{module}}.{{name}}', { path: e.request.path, status: e.response.status });
  }
}
