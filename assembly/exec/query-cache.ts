// Reading a program is most of what a small query costs. So a query that is closed goes back to how it was once read,
// and waits for a program that differs from its own only in the values of its parameters.

import { Catalog } from '../catalog/catalog';
import { bindParameters, NO_SIGNATURE, skipParameters } from '../expression/constants';
import { Bytes } from '../os/bytes';
import { Fault } from '../os/fault';
import { Workspace } from '../storage/workspace';
import { Program } from '../vector/program';
import { BATCH_ROWS } from '../vector/vector';
import { Query } from './query';

const SLOT_BITS: u32 = 7;
const MOST_BODY_BYTES: u32 = 4096;
const MOST_QUERY_BYTES: u32 = 1 << 20;
const MOST_BYTES: u32 = 8 << 20;

/** What a query was made from. It lies in the query's workspace, and is followed by the program after its parameters. */
@unmanaged
class Origin {
  signature: u64;
  catalogVersion: u64;
  slot: usize;
  size: u32;

  @inline get body(): usize {
    return changetype<usize>(this) + offsetof<Origin>();
  }
}

/** The queries that wait, by a hash of their programs, and the bytes of them all. Only this file changes these. */
const slots: usize = memory.data(4 << SLOT_BITS, 4);
let keptBytes: u32 = 0;

function slotOf(signature: u64, body: usize, size: u32): usize {
  let hash = signature;
  for (let at: u32 = 0; at + 8 <= size; at += 8) hash = rotl<u64>(hash, 7) + load<u64>(body + at);
  return slots + ((<u32>(((hash ^ (hash >> 29)) * 0x9e3779b97f4a7c15) >> (64 - SLOT_BITS))) << 2);
}

function takeFrom(slot: usize): Query {
  const query = load<Query>(slot);
  store<usize>(slot, 0);
  keptBytes -= query.space.size;
  return query;
}

function holds(slot: usize, signature: u64, body: usize, size: u32): bool {
  if (load<usize>(slot) === 0) return false;
  const origin = changetype<Origin>(load<Query>(slot).origin);
  const isCurrent = origin.catalogVersion === Catalog.version && origin.signature === signature;
  return isCurrent && origin.size === size && Bytes.areEqual(origin.body, body, size);
}

function remember(query: Query, slot: usize, signature: u64, body: usize, size: u32): void {
  const space = query.space;
  const origin = changetype<Origin | null>(space.take(offsetof<Origin>() + size));
  if (!origin) return;
  origin.signature = signature;
  origin.catalogVersion = Catalog.version;
  origin.slot = slot;
  origin.size = size;
  Bytes.copy(origin.body, body, size);
  query.origin = changetype<usize>(origin);
  if (space.size > MOST_QUERY_BYTES || !space.mark()) query.origin = 0;
}

export class QueryCache {
  /** Returns a query that has started, or null after a fault. */
  static open(program: usize, size: u32): Query | null {
    Program.begin(program, size, changetype<Workspace>(0), BATCH_ROWS, false);
    const signature = skipParameters();
    if (Fault.raised) return null;
    const bodySize = Program.bytesLeft;
    const body = program + size - bodySize;
    const slot: usize =
      signature !== NO_SIGNATURE && bodySize <= MOST_BODY_BYTES ? slotOf(signature, body, bodySize) : 0;
    const isKept = slot !== 0 && holds(slot, signature, body, bodySize);
    const query = isKept ? changetype<Query | null>(takeFrom(slot)) : Query.parse(program, size);
    if (!query) return null;
    if (isKept) {
      Program.begin(program, size, query.space, BATCH_ROWS, false);
      bindParameters(query.parameters);
    } else if (slot !== 0) {
      remember(query, slot, signature, body, bodySize);
    }
    if (!Fault.raised && query.start()) return query;
    query.space.dispose();
    return null;
  }

  static close(query: Query): void {
    const space = query.space;
    if (query.origin === 0) {
      space.dispose();
      return;
    }
    const slot = changetype<Origin>(query.origin).slot;
    space.returnToMark();
    if (load<usize>(slot) !== 0) takeFrom(slot).space.dispose();
    if (keptBytes + space.size > MOST_BYTES) QueryCache.clear();
    keptBytes += space.size;
    store<Query>(slot, query);
  }

  static clear(): void {
    for (let slot = slots; slot < slots + (4 << SLOT_BITS); slot += 4)
      if (load<usize>(slot) !== 0) takeFrom(slot).space.dispose();
  }
}
