export { decodeText } from './decode-text.ts';
export { explainConfig, sourcesOf } from './explain.ts';
export { importFile } from './import-file.ts';
export { loadConfigFiles } from './load-files.ts';
export { mergeConfig } from './merge.ts';
export { readDataFile } from './read-data-file.ts';
export { checkShape, type ConfigShape } from './shape.ts';
export { type ConfigSource, describeSource, isPlainObject } from './source.ts';
export { findWipes } from './wipes.ts';
