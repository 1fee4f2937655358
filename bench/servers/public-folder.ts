import { join } from 'node:path';

/** The shop's public files. */
export const PUBLIC_FOLDER = join(import.meta.dirname, '../../public');
