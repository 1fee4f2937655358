// Node makes an `import` of a CommonJS package or of a built-in module dearer than a `require`. It scans the package's
// files for their exports, and it reads every getter of the built-in module, which loads parts such as `fetch`. Together
// that was a third of the CPU time of a start.
import { parseSync } from 'rolldown/utils';

/** The CommonJS packages that the core always loads, in the order of loading. */
const PACKAGES = [
  'reflect-metadata',
  'tsyringe',
  'fastify',
  '@fastify/proxy-addr',
  'cookie',
  'negotiator',
  'js-tokens',
];

/** A rolldown plugin that rewrites those imports. No line moves, so the source maps stay true. */
export function cheapImports() {
  return {
    name: 'cheap-imports',
    buildStart() {
      // A CommonJS file and not `createRequire`, so that a tool that bundles an application still finds the packages.
      const lines = PACKAGES.map((name) => `  '${name}': require('${name}'),\n`);
      this.emitFile({ type: 'asset', fileName: 'packages.cjs', source: `module.exports = {\n${lines.join('')}};\n` });
    },
    renderChunk(text, { fileName }) {
      const isCore = fileName === 'core.js';
      let code = text;
      for (const node of parseSync(fileName, text).program.body.toReversed()) {
        if (node.type !== 'ImportDeclaration' || node.specifiers.some(isNamespace)) continue;
        const { value: name, raw } = node.source;
        const isBuiltIn = name.startsWith('node:');
        if (!isBuiltIn && !(isCore && PACKAGES.includes(name))) continue;
        const module = isBuiltIn ? `process.getBuiltinModule(${raw})` : `$packages[${raw}]`;
        const constants = node.specifiers.map(
          ({ imported, local }) => `const ${local.name} = ${module}${imported ? `.${imported.name}` : ''};`,
        );
        code = code.slice(0, node.start) + constants.join(' ') + code.slice(node.end);
      }
      return { code: isCore ? `import $packages from "./packages.cjs"; ${code}` : code, map: null };
    },
  };
}

function isNamespace(specifier) {
  return specifier.type === 'ImportNamespaceSpecifier';
}
