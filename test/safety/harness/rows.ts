// The one shape of relation that these tests use.

import { DomainType, layOut, TupleCodec } from '../../../host/am/index.js';

export interface Row {
  key: string;
  value: string;
}

export const LAYOUT = layOut([
  { name: 'key', type: DomainType.Text, key: -1 },
  { name: 'value', type: DomainType.Text },
]);
export const codec = new TupleCodec<Row>(LAYOUT.domains, LAYOUT.tupleLength);
