export {
  AccessPath,
  Aggregate,
  Bound,
  Compare,
  DomainType,
  ErrorCode,
  JoinKind,
  Limit,
  MasterRid,
  Operation,
  Operator,
  Routine,
  RuleFlag,
  RuleKind,
  Structure,
  ValueType,
} from '../../assembly/abi.js';
export { type DomainSpecification, layOut } from '../codec/lay-out.js';
export { TupleCodec } from '../codec/tuple-codec.js';
export type { Value } from '../codec/values.js';
export { RelamError } from '../error.js';
export { type Attachment, attach } from './attach.js';
export { loadAm } from './load.js';
export { statusText } from './status.js';
export type { Am, DomainDefinition, DomainInfo, Failure, OpenOptions, RelationInfo, Stats, Status } from './types.js';
