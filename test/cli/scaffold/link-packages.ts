import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CHECKOUT } from '../run-belfry.ts';

/** Gives an application the checkout's copy of each package in its package.json, in place of `npm install`. */
export function linkPackages(root: string) {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  for (const name of Object.keys({ ...dependencies, ...devDependencies })) {
    const link = join(root, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    if (!existsSync(link)) symlinkSync(name === 'belfry' ? CHECKOUT : join(CHECKOUT, 'node_modules', name), link);
  }
}
