import { ErrorCode, Routine } from '../../assembly/abi.js';
import type { ErrorName } from '../error.js';
import type { Status } from './types.js';

/** Each error's sentence and, if its number has other meanings elsewhere, the routines in which it has this one. */
const ERRORS: Record<ErrorName, [string, ...Routine[]]> = {
  NotOpen: ['no database is open'],
  InvalidRid: ['no relation has this RID'],
  InvalidTid: ['the TID is not valid'],
  DeletedTid: ['the tuple has been deleted'],
  ReadFailed: ['a read failed (type 1 I/O error)'],
  FileUnavailable: ['a file could not be reached, and no data was transferred (type 0 I/O error)'],
  WriteRefused: ['a write was refused, and no data was transferred (type 0 I/O error)'],
  WriteFailed: ['a write or a sync failed (type 2 I/O error)'],
  TooManyRelations: ['the database has as many relations as it can hold', Routine.CREATE],
  RelationExists: ['a relation of this name exists', Routine.CREATE, Routine.RENAME],
  TooManyDomains: ['there are too many domains', Routine.CREATE, Routine.ADDDOMAIN],
  TupleLengthTooGreat: ['the tuple length is greater than the limit'],
  InvalidStructure: ['there is no such storage structure'],
  InvalidDomainType: ['a domain has an unknown type, or a length that its type cannot have'],
  NoKey: ['no domain is in the primary key'],
  RepeatedKeyPosition: ['two domains have the same position in the primary key'],
  DomainsExceedTuple: ['the domains do not fit in the tuple length'],
  KeyChanged: ['a domain of the primary key would change', Routine.REPLACE],
  InvalidDid1: ['the first DID is not valid', Routine.SETSCAN],
  InvalidCompare: ['the comparison is not valid', Routine.SETSCAN],
  InvalidDid2: ['the second DID is not valid', Routine.SETSCAN],
  InvalidTraversalCode: ['the traversal code is not valid', Routine.GETNEXT, Routine.COPYOUT],
  NotFound: ['nothing has this key or name', Routine.FINDTID, Routine.FINDRID, Routine.DROPRULE],
  BlankKey: ['a domain of the primary key is blank, null or NaN'],
  DuplicateKey: ['a tuple with this primary key exists'],
  RelationFull: ['the relation can take no more tuples'],
  BufferTooSmall: ['the buffer is too small'],
  InvalidArgument: ['an argument is not valid'],
  Locked: ['the database is locked'],
  Corrupt: ['the database is corrupt'],
  DiskFull: ['the disk is full'],
  NotADatabase: ['the file is not a relam database'],
  UnsupportedFormat: ['the file has a format that this version of relam does not read'],
  ForeignLog: ['the log beside the file does not belong to it'],
  FileNotFound: ['there is no such file or directory'],
  FileExists: ['the file exists'],
  AccessDenied: ['access to the file is denied'],
  AlreadyOpen: ['a database is open already'],
  ReadOnly: ['the database is read-only'],
  MasterRelation: ['a master relation cannot be changed directly'],
  NoTransaction: ['no transaction is open'],
  InTransaction: ['this cannot be done inside a transaction'],
  NestingTooDeep: ['the nesting is too deep'],
  InvalidValue: ['a value does not fit its domain'],
  KeyTooLong: ['the key is too long'],
  TupleTooLong: ['the tuple is too long'],
  InvalidName: ['a name is not valid'],
  InvalidLayout: ['the domains overlap, or the positions in the key are not 1, 2, 3 and so on'],
  OutOfMemory: ['there is not enough memory'],
  MustReopen: ['the database must be reopened'],
  InvalidQuery: ['the query is not valid'],
  StaleQuery: ['the query has been closed, has failed, or reads a relation whose definition has changed'],
  Overflow: ['an integer has overflowed'],
  InvalidDid: ['the relation has no such domain'],
  InUse: ['something else depends on it'],
  DefinitionMismatch: ['the definition differs from the stored one'],
  InvalidRule: ['the directory or constraint is not valid'],
  CheckViolation: ['a tuple fails a check'],
  UniqueViolation: ['two tuples have the same key in a unique directory'],
  ReferenceViolation: ['a tuple refers to one that does not exist'],
  FunctionMissing: ['a directory needs the keys of a function that has not given them'],
  InvalidObject: ['no large object has this OID'],
  FileMoved: ['the open file is no longer at its path'],
};

export function statusOf(routine: Routine, error: ErrorCode): Status {
  return routine * 1000 + error;
}

/** The name in `ErrorCode` of a status's error, or undefined if it is no failure that a routine can give. */
export function errorNameOf(status: Status): ErrorName | undefined {
  if (!Number.isInteger(status) || status <= 0) return undefined;
  const routine = Math.floor(status / 1000);
  if (!(routine in Routine)) return undefined;
  return (Object.keys(ERRORS) as ErrorName[]).find((name) => {
    const [, ...routines] = ERRORS[name];
    return ErrorCode[name] === status % 1000 && (routines.length === 0 || routines.includes(routine));
  });
}

export function errorText(name: ErrorName): string {
  return ERRORS[name][0];
}

/** A sentence that says what a status means. */
export function statusText(status: Status): string {
  if (status === 0) return 'The routine succeeded.';
  const name = errorNameOf(status);
  return name ? `${Routine[Math.floor(status / 1000)]} failed: ${errorText(name)}.` : 'This is not a status of relam.';
}
