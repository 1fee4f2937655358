#!/usr/bin/env node
import { pathToFileURL } from 'node:url';
import { otherBinFor } from './environment/installation.ts';
import { findRoot } from './environment/project.ts';

const args = process.argv.slice(2);
// An application's classes extend those of its own installed Belfry, so only that copy can run the application.
const root = args[0] === 'new' ? undefined : findRoot(process.cwd());
const otherBin = root === undefined ? undefined : otherBinFor(root);

if (otherBin === undefined) await (await import('./main.ts')).main(args, root);
else await import(pathToFileURL(otherBin).href);
