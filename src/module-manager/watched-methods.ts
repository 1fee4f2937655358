type Method = (this: unknown, ...args: unknown[]) => unknown;

const wrappers = new WeakMap<object, { wasCalled: boolean }>();

/**
 * Starts to record whether a method is called, by putting a wrapper in its place. Belfry does this only to the methods
 * of Laminas that it never calls: such a method is a mistake unless the user's own code calls it.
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
  // A frozen object refuses, and its method stays unwatched.
  Reflect.defineProperty(owner!, name, { value: wrapper });
}

/** Whether a method has been called since `watchMethod`, or `undefined` if it is not watched. */
export function wasCalled(method: object): boolean | undefined {
  return wrappers.get(method)?.wasCalled;
}
