/**
 * The key of an add-on's method that returns the values which it uses for unset keys. `belfry config` shows them, and
 * they are not merged. It is a symbol, so that it cannot be taken for a member of an application's own module.
 */
export const CONFIG_DEFAULTS: unique symbol = Symbol.for('belfry.config.defaults');
