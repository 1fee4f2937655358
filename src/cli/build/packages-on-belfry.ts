import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

type Manifest = Partial<Record<'dependencies' | 'devDependencies' | 'peerDependencies', object>> & {
  keywords?: unknown;
};

/** Returns the names of the installed packages that use Belfry: those that `root` depends on, and theirs in turn. */
export function packagesOnBelfry(root: string): string[] {
  const found = new Set<string>();
  const visit = (file: string): void => {
    for (const name of namesIn(read(file))) {
      const folders = createRequire(file).resolve.paths(name) ?? [];
      const installed = folders.map((each) => join(each, name, 'package.json')).find((each) => existsSync(each));
      if (name === 'belfry' || found.has(name) || installed === undefined || !usesBelfry(read(installed))) continue;
      found.add(name);
      visit(realpathSync(installed));
    }
  };
  visit(join(root, 'package.json'));
  return [...found];
}

function usesBelfry(manifest: Manifest): boolean {
  return namesIn(manifest).includes('belfry') || [manifest.keywords].flat().includes('belfry');
}

function namesIn({ dependencies, devDependencies, peerDependencies }: Manifest): string[] {
  return Object.keys({ ...dependencies, ...devDependencies, ...peerDependencies });
}

function read(file: string): Manifest {
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as Manifest) : {};
}
