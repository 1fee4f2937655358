// The entry `belfry/input`.
// The declarations must reach this file, because it adds the helpers' types to `ViewHelpers`.
import './form-helpers.ts';

export type { Form, FormOptions } from './form.ts';
export { Input } from './input.ts';
export { InputModule } from './input-module.ts';
export { UploadedFile } from './uploaded-file.ts';
