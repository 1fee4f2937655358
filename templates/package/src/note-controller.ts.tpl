import { AbstractActionController, injectable } from 'belfry';
import { Notes } from './notes.ts';

@injectable()
export class NoteController extends AbstractActionController {
  constructor(private readonly notes: Notes) {
    super();
  }

  /** Returns the variables for view/{{module}}/note/index.eta. */
  async indexAction() {
    return { notes: await this.notes.latest() };
  }
}
