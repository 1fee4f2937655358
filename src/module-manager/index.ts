export type { EntryKind } from './entry-kind.ts';
export type { LoadableModule, ModuleReference } from './module.ts';
export { ModuleManager, onBehalfOf } from './module-manager.ts';
export { unusedLaminasMethods } from './laminas-methods.ts';
export { wasCalled, watchMethod } from './watched-methods.ts';
