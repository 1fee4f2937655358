import { JsonModel } from './view-model.ts';

/** Problem details (RFC 9457). Their content type comes with the model, so a listener that replaces the model replaces both. */
export class ProblemModel extends JsonModel {}
