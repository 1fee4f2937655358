// The entry `belfry/security`.
// Keeps the types of the config section in the declarations.
import './security-config.ts';

export { Csrf } from './csrf.ts';
export { type RateLimit, RateLimiter } from './rate-limiter.ts';
export { SecurityModule } from './security-module.ts';
export { SignedUrls } from './signed-urls.ts';
