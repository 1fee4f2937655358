type Method = (this: unknown, ...args: unknown[]) => unknown;

const wrappers = new WeakMap<object, { wasCalled: boolean }>();

/**
 * Replaces a method with a wrapper that records whether it is called. Belfry does this only for the Laminas methods
 * that it never calls. Such a method is a mistake unless the user's own code calls it.
 */
export function watchMethod(object: object, name: string): void {
  let owner: object | null = object;
  while (owner !== null && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) as object | null;
  const method: unknown = owner && Object.getOwnPropertyDescriptor(owner, name)!.value;
  if (typeof method !== 'function' || wrappers.has(method)) return;
  const record = { wasCalled: false };
  const wrapper = new Proxy(method as Method, {
    apply(target, self, args) {
      record.wasCalled = true;
      return Reflect.apply(target, self, args);
    },
  });
  wrappers.set(wrapper, record);
  // This fails on a frozen object, whose method then stays unwatched.
  Reflect.defineProperty(owner!, name, { value: wrapper });
}

/** Whether a method has been called since `watchMethod`, or `undefined` if it is not watched. */
export function wasCalled(method: object): boolean | undefined {
  return wrappers.get(method)?.wasCalled;
}
