// Adds the service `Inspector` to every application. This entry loads only what its synchronous methods need.
import { addBuiltInProvider, partsOf } from '../mvc/internal.ts';
import { Inspector } from './reports/inspector.ts';

addBuiltInProvider((application) => ({ token: Inspector, useFactory: () => new Inspector(partsOf(application)) }));

export { Inspector };
