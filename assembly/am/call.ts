// What every routine does first and last. A host whose stack runs out unwinds a routine from any call within it, and
// the core learns of that only when the next one begins.

import { ErrorCode, Limit, MasterRid, Routine } from '../abi';
import { Heap, Position } from '../access/heap/heap';
import { Catalog } from '../catalog/catalog';
import { checkName } from '../catalog/definition';
import { Fault, fail, reportSize, tooSmall } from '../os/fault';
import { Relation } from '../relation/relation';
import { Health } from '../storage/health';
import { Place } from '../storage/place';
import { Pool } from '../storage/pool';
import { Transaction } from '../storage/transaction';
import { CallerMemory } from './caller-memory';

/** Only `begin` and `end` set these: whether a routine has yet to return, and the depth of transactions before it. */
let isRunning: bool = false;
let depthBefore: u32 = 0;

export class Call {
  /** Only the routines that open and close a database set these. */
  static isOpen: bool = false;
  static isReadOnly: bool = false;

  @inline static begin(): void {
    if (isRunning) Call.recover();
    isRunning = true;
    depthBefore = Transaction.depth;
  }

  /** The routine calls nothing after this. */
  @inline static end(): void {
    isRunning = false;
    Health.isChanging = false;
    Fault.clear();
  }

  @inline static enter(): bool {
    Call.begin();
    Pool.nextStep();
    return (Call.isOpen && !Health.mustReopen) || Call.refuse();
  }

  @inline static enterToChange(): bool {
    return Call.enter() && Call.isWritable();
  }

  @inline static relation(rid: i32): Relation | null {
    return Call.enter() ? Catalog.relation(rid) : null;
  }

  @inline static relationToChange(rid: i32): Relation | null {
    const relation = Call.relation(rid);
    if (!relation || !Call.isWritable()) return null;
    return rid >= MasterRid.FirstUser || fail(ErrorCode.MasterRelation, 'a master relation can only be read')
      ? relation
      : null;
  }

  /** Returns 0 after a fault; a TID that has no tuple is one. */
  static locate(relation: Relation, tid: i64): Position {
    const at = Heap.locateCold(relation, relation.serialOf(tid));
    if (at === 0) Call.refuseTid(relation, relation.serialOf(tid));
    return at;
  }

  /** The same for a scan, which has warmed its tuples. */
  @inline static locateInScan(relation: Relation, tid: i64): Position {
    const at = Heap.locate(relation, relation.serialOf(tid));
    if (at === 0) Call.refuseTid(relation, relation.serialOf(tid));
    return at;
  }

  static isName(name: usize, length: u32): bool {
    return CallerMemory.holds(name, length) && checkName(name, length);
  }

  static isProgram(program: usize, size: u32): bool {
    return (
      CallerMemory.holds(program, size) &&
      (size <= <u32>Limit.ProgramBytes ||
        fail(ErrorCode.InvalidQuery, 'a program has at most # bytes', Limit.ProgramBytes))
    );
  }

  /** Copies a result to the caller's buffer. */
  static give(bytes: usize, size: u32, target: usize, capacity: u32): bool {
    if (size > capacity) return tooSmall(size, capacity);
    memory.copy(target, bytes, size);
    reportSize(size);
    return true;
  }

  @inline static status(routine: Routine): i32 {
    const status = Fault.raised ? routine * 1000 + Fault.code : 0;
    Call.end();
    return status;
  }

  /** Commits or undoes what the call has changed, as its transaction requires, and gives its status. */
  @inline static finish(routine: Routine): i32 {
    if (Call.isOpen) {
      const stands = Transaction.finishCall();
      if (Catalog.isChanged) Call.settleCatalog(stands);
    }
    return Call.status(routine);
  }

  /** After a commit or a rollback, at any level. */
  static settleCatalog(changesStand: bool): void {
    if (!changesStand && Catalog.isChanged) Catalog.closeAll();
    if (Transaction.depth === 0) Catalog.isChanged = false;
  }

  @inline private static isWritable(): bool {
    return !Call.isReadOnly || fail(ErrorCode.ReadOnly, 'the database is open for reading only');
  }

  private static recover(): void {
    Fault.clear();
    Transaction.recover(depthBefore);
  }

  private static refuse(): bool {
    if (!Call.isOpen) return fail(ErrorCode.NotOpen, 'no database is open');
    if (Health.wasCutShort)
      return fail(ErrorCode.MustReopen, 'a change was cut short, as by a stack overflow; all earlier commits are safe');
    if (Place.hasOtherWriter) return Place.refuse();
    return fail(
      ErrorCode.MustReopen,
      'a sync failed, so what the disk holds is unknown until the database is reopened',
    );
  }

  private static refuseTid(relation: Relation, serial: u64): bool {
    const anchor = relation.anchor();
    if (!anchor) return false;
    const wasIssued = serial !== 0 && serial < max(anchor.nextSerial, relation.issuedSerials);
    return wasIssued
      ? fail(ErrorCode.DeletedTid, 'the tuple has been deleted')
      : fail(ErrorCode.InvalidTid, 'no tuple of the relation has had this TID');
  }
}
