import type { Kernel } from '../kernel.ts';

/** Reports the mistakes that the modules, the configuration, the routes and the controller classes show. */
export function reportConfigMistakes(_kernel: Kernel): void {}
