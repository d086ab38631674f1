// Definitions cross the module's edge as tuples of the master relations.

import { DomainType } from '../../assembly/abi.js';
import { TupleCodec } from '../codec/tuple-codec.js';
import type { DomainDefinition } from './types.js';

function domain(name: string, type: DomainType, offset: number, length: number): DomainDefinition {
  return { name, type, key: 0, offset, length };
}

export type RelationTuple = {
  rid: number;
  structure: number;
  tupleLength: number;
  domainCount: number;
  maxTuples: bigint;
  name: string;
};

export type DomainTuple = Required<DomainDefinition> & { did: number };

export const relationCodec = new TupleCodec<RelationTuple>(
  [
    domain('rid', DomainType.Integer, 0, 4),
    domain('structure', DomainType.Integer, 4, 4),
    domain('tupleLength', DomainType.Integer, 8, 4),
    domain('domainCount', DomainType.Integer, 12, 4),
    domain('maxTuples', DomainType.Integer, 16, 8),
    domain('name', DomainType.Text, 32, 8),
  ],
  40,
);

export const domainCodec = new TupleCodec<DomainTuple>(
  [
    domain('name', DomainType.Text, 24, 8),
    domain('type', DomainType.Integer, 8, 4),
    domain('key', DomainType.Integer, 12, 4),
    domain('offset', DomainType.Integer, 16, 4),
    domain('length', DomainType.Integer, 20, 4),
    domain('nullable', DomainType.Boolean, 32, 1),
    domain('did', DomainType.Integer, 4, 4),
  ],
  40,
);
