import { {{names}} } from 'belfry';
{{imports}}
@injectable()
export class {{className}} {
  constructor(private readonly logger: Logger) {}

  /** {{comment}} */
  @listen({{event}}, { {{options}} })
  handle(e: {{type}}): void {
    this.logger.info('{{name}}', { event: e.name });
  }
}
