/**
 * Names for the places in the lifecycle where listeners often go. A higher priority runs earlier.
 *
 * @example
 * { target: 'widgets', event: 'dispatch', listener: dropLayout, priority: Priority.BEFORE_LAYOUT }
 */
export const Priority = Object.freeze({
  /** On `dispatch`: before the guards of `belfry/auth` and `belfry/security`. */
  BEFORE_GUARDS: 10000,
  /** On `route`: before the health checks and public files are answered. */
  BEFORE_HEALTH_CHECKS: 9100,
  /** On `route`: after the health checks, and before public files are served. */
  BEFORE_PUBLIC_FILES: 8100,
  /** Before the listeners with the default priority. On the view's `renderer`, it is the place for a strategy. */
  EARLY: 100,
  /** On `dispatch`, this is before the action. */
  DEFAULT: 1,
  /** On a controller's `dispatch`: `e.result` is still what the action returned. */
  AFTER_ACTION: -10,
  /** On a controller's `dispatch`: where the view model gets the name of its template. */
  TEMPLATE: -90,
  /** On a controller's `dispatch` and on the error events: the result is a view model, and not yet in the layout. */
  BEFORE_LAYOUT: -99,
  /** On `render`: the response has its body. */
  AFTER_RENDER: -10100,
  /** On `finish`: the response has been sent. */
  AFTER_SEND: -10100,
});
