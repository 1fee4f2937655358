/**
 * Marks the class of a command that reads only the configuration and the routes. `belfry` first runs it without a
 * database or a secret. If it does ask for an async service, it is run again in a fully booted application.
 */
export const CONFIG_ONLY: unique symbol = Symbol.for('belfry.command.config-only');
