import { AbstractActionController } from 'belfry';
import { endpoint } from 'belfry/api';
import { z } from 'zod';

export class {{className}} extends AbstractActionController {
  @endpoint({ summary: '{{title}}', tags: ['{{title}}'], response: z.object({ title: z.string() }) })
  indexAction() {
    return { title: '{{title}}' };
  }
}
