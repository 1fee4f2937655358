import { AbstractActionController } from 'belfry';

export class {{className}} extends AbstractActionController {
  /** Returns the variables for view/{{template}}.eta. */
  indexAction(): { title: string } {
    return { title: '{{title}}' };
  }
}
