import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { paint, say } from '../output/terminal.ts';
import { planAddons } from './addons.ts';
import type { Edit } from './edits.ts';
import { addPackages, missingPackages, rememberPackages } from './packages.ts';
import type { Plan } from './plan.ts';
import type { ProjectLayout } from './project-layout.ts';
import { assertNotExists, writeFiles } from './write-files.ts';

/**
 * Carries out a plan, and prints what it did. If a step fails, the application stays as it was. With `install: false`,
 * packages are only added to package.json. Returns whether there was anything to do.
 */
export async function applyPlan(project: ProjectLayout, plan: Plan, { install = true } = {}): Promise<boolean> {
  const { root } = project;
  const forAddons = plan.addons?.length ? planAddons(project, plan.addons) : {};
  const files = new Map([...(forAddons.files ?? []), ...(plan.files ?? [])]);
  for (const file of files.keys()) assertNotExists(root, file);
  const packages = missingPackages(root, [...(forAddons.packages ?? []), ...(plan.packages ?? [])]);
  const hasPackages = Object.keys(packages).length > 0;

  // Packages come first, so that a running `belfry dev` never sees code whose imports are missing.
  const { changed, declined } = await undoingOnFailure(rememberPackages(root), async () => {
    if (hasPackages) await addPackages(root, packages, install);
    await plan.check?.();
    const edited = tryEdits(root, [...(forAddons.edits ?? []), ...(plan.edits ?? [])]);
    writeFiles(root, files, edited.changed);
    return edited;
  });

  for (const file of files.keys()) say(`${paint('green', 'created')}  ${file}`);
  for (const file of [...changed.keys(), ...(hasPackages ? ['package.json'] : [])])
    say(`${paint('green', 'updated')}  ${file}`);
  for (const file of new Set(declined.map((edit) => edit.file))) {
    const reason = existsSync(join(root, file))
      ? 'was left as it is, because it is not safe to change'
      : 'was not found';
    say(paint('yellow', `\n${file} ${reason}.`));
    say(declined.flatMap((edit) => (edit.file === file ? [edit.byHand] : [])).join('\n\n'));
  }
  if (hasPackages && !install) say('\nRun `npm install` for the new packages.');
  for (const note of [...(forAddons.notes ?? []), ...(plan.notes ?? [])]) say(`\n${note}`);
  return hasPackages || files.size + changed.size + declined.length > 0;
}

/** Runs `work`, and calls `undo` if it fails or the user interrupts it. */
export async function undoingOnFailure<Result>(undo: () => void, work: () => Promise<Result>): Promise<Result> {
  const signals = ['SIGINT', 'SIGTERM'] as const;
  const interrupt = (): void => process.exit(1);
  // The handlers of `exit` run last to first here, so nested undos end with the oldest state.
  process.prependListener('exit', undo);
  for (const signal of signals) process.on(signal, interrupt);
  try {
    return await work();
  } catch (error) {
    undo();
    throw error;
  } finally {
    process.off('exit', undo);
    for (const signal of signals) process.off(signal, interrupt);
  }
}

function tryEdits(root: string, edits: readonly Edit[]): { changed: Map<string, string>; declined: Edit[] } {
  const changed = new Map<string, string>();
  const declined: Edit[] = [];
  for (const edit of edits) {
    const before = changed.get(edit.file) ?? editableText(join(root, edit.file));
    const after = before === undefined ? undefined : edit.apply(before);
    if (after === undefined) declined.push(edit);
    else if (after !== before) changed.set(edit.file, after);
  }
  return { changed, declined };
}

function editableText(path: string): string | undefined {
  const bytes = existsSync(path) ? readFileSync(path) : undefined;
  return bytes && isUtf8(bytes) ? bytes.toString() : undefined;
}
