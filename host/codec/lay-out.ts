import { DomainType, TupleLayout } from '../../assembly/abi.js';
import type { DomainDefinition } from './domain-definition.js';

/** A domain with no place yet. `length` may be left out for any type but fixed characters; a number then has 8 bytes. */
export interface DomainSpecification {
  name: string;
  type: number;
  key?: number;
  length?: number;
  nullable?: boolean;
}

export function isVarying({ type }: { type: number }): boolean {
  return type === DomainType.Text || type === DomainType.Bytes;
}

function defaultLength(specification: DomainSpecification): number {
  if (isVarying(specification)) return TupleLayout.DescriptorBytes;
  if (specification.type === DomainType.Chars) return 0;
  return specification.type === DomainType.Boolean ? 1 : 8;
}

/** Places domains one after another with no padding, ready for `CREATE` and `TupleCodec`. */
export function layOut(specifications: readonly DomainSpecification[]): {
  domains: DomainDefinition[];
  tupleLength: number;
} {
  let tupleLength = 0;
  const domains = specifications.map((specification): DomainDefinition => {
    const { name, type, key = 0, length = defaultLength(specification), nullable } = specification;
    const domain = { name, type, key, offset: tupleLength, length };
    tupleLength += length + (nullable ? 1 : 0);
    return nullable ? { ...domain, nullable } : domain;
  });
  return { domains, tupleLength };
}

/** The key domains, in the key's order. */
export function keyOf<Domain extends { key: number }>(domains: readonly Domain[]): Domain[] {
  return domains.filter(({ key }) => key !== 0).sort((left, right) => left.key - right.key);
}
