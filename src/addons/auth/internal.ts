// Internal exports for other add-ons. Import this file only if `belfry/auth` is loaded.
export { type Requirement, RouteRequirements } from './route-requirements.ts';
