// A bundler may put two copies of the package in one process. A class whose values can pass between them is known by a
// registered symbol, which both copies share.

type Class = abstract new (...parameters: never[]) => object;

/** Makes `instanceof` true of the values of every copy of the class. A subclass keeps the ordinary test. */
export function brand(branded: Class, name: string): void {
  const mark = Symbol.for(`relam.${name}`);
  Object.defineProperty(branded.prototype, mark, { value: true });
  Object.defineProperty(branded, Symbol.hasInstance, {
    value(this: Class, value: unknown): boolean {
      if (this !== branded) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === 'object' && value !== null && mark in value;
    },
  });
}
