import { AbstractActionController, type MvcEvent } from 'belfry';
import { endpoint } from 'belfry/api';
import { z } from 'zod';

const About = z.object({ name: z.string().optional(), docs: z.string().nullish() });

export class IndexController extends AbstractActionController {
  @endpoint({ summary: 'Show the name of this API, and where it is documented', response: About })
  indexAction(e: MvcEvent) {
    const { api } = e.application.config;
    return { name: api?.title, docs: api?.docs };
  }
}
