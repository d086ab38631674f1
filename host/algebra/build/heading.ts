// What a callback is given: an object with an expression for each domain.

import { RelamError, show } from '../../error.js';
import { listNames } from '../../session/table.js';
import { Expression } from './expression.js';
import type { Term } from './plan.js';

export type Side = 'left' | 'right' | undefined;

/** The domains of some rows, or the parameters of a query. */
export class Heading {
  private readonly objects: { [Name in NonNullable<Side> | 'only']?: object } = {};

  /** `owner` is what errors call the rows. */
  constructor(
    private readonly fields: ReadonlyMap<string, { readonly nullable: boolean }>,
    private readonly owner: string,
    private readonly termFor: (name: string, side: Side) => Term = (name, side) =>
      side ? { op: 'domain', name, side } : { op: 'domain', name },
  ) {}

  isNullable(name: string): boolean {
    return this.fields.get(name)?.nullable === true;
  }

  /** One object serves every call. */
  expressions(side: Side): object {
    const key = side ?? 'only';
    this.objects[key] ??= this.objectOf((name) => ({ value: new Expression(this.termFor(name, side)) }));
    return this.objects[key];
  }

  /** The same, adding a term of its own to `reads` each time that a domain is read. */
  watchedExpressions(side: Side, reads: Term[]): object {
    return this.objectOf((name) => ({ get: () => new Expression(reads[reads.push(this.termFor(name, side)) - 1]) }));
  }

  /** Asking it for any other name is an error that lists the domains. */
  private objectOf(property: (name: string) => PropertyDescriptor): object {
    const get = (_: object, name: string | symbol): undefined => {
      if (typeof name === 'symbol') return undefined;
      throw new RelamError('InvalidDid', `${this.owner} has no domain ${show(name)}; ${listNames(this.fields.keys())}`);
    };
    const object = Object.create(new Proxy(Object.create(null), { get }));
    for (const name of this.fields.keys()) Object.defineProperty(object, name, { ...property(name), enumerable: true });
    return Object.preventExtensions(object);
  }
}
