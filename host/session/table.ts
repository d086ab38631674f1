// What the master relations say of one stored relation.

import { Compare, MasterRid, type RuleKind, type Structure } from '../../assembly/abi.js';
import type { DomainDefinition, DomainInfo, RelationInfo } from '../am/types.js';
import { keyOf } from '../codec/lay-out.js';
import type { Row } from '../codec/row-functions.js';
import { TupleFormat } from '../codec/tuple-format.js';
import { RelamError, show } from '../error.js';
import { type Domain, decodeValue, type Slot, typeNameOf } from './domain.js';
import type { Session } from './session.js';

/** The attributes that the typed layer keeps. `Filler` is the core's. */
export const Attribute = {
  Prefix: 'relam.',
  /** An integer of 8 bytes is a `number`. */
  IsNumber: 'relam.number',
  AutoNumber: 'relam.autoNumber',
  Default: 'relam.default',
  WasAdded: 'relam.added',
  Statistics: 'relam.statistics',
  Filler: 'filler',
} as const;

export type Attributes = ReadonlyMap<string, Uint8Array>;

export interface StoredSlot extends Slot {
  readonly did: number;
  readonly attributes: Attributes;
}

export interface StoredRule {
  readonly name: string;
  readonly kind: RuleKind;
  readonly flags: number;
  readonly target: number;
  readonly program: Uint32Array;
}

const masterFormats = new Map<MasterRid, TupleFormat>();

function definitionOf(session: Session, rid: number): { info: RelationInfo; domains: DomainInfo[] } {
  const info = {} as RelationInfo;
  const domains: DomainInfo[] = [];
  session.require(session.am.RTRV_REL_INFO(rid, info));
  session.require(session.am.RTRV_DOM_INFO(rid, domains));
  return { info, domains };
}

function masterFormat(session: Session, master: MasterRid): TupleFormat {
  let format = masterFormats.get(master);
  if (!format) {
    const { info, domains } = definitionOf(session, master);
    format = new TupleFormat<DomainDefinition>(domains, info.tupleLength);
    masterFormats.set(master, format);
  }
  return format;
}

/** The rows that a master relation has for a relation, in key order. */
function masterRows(session: Session, master: MasterRid, rid: number): Row[] {
  const { am, core, bridge, out } = session;
  session.require(am.SETSCAN(master, Compare.Equal, 1, 0, new Uint8Array(Int32Array.of(rid).buffer), out));
  let [tid, last, code] = out;
  const rows: Row[] = [];
  while (tid !== 0) {
    const { read } = masterFormat(session, master);
    const status = core.GETNEXT_F64(master, tid, code, bridge.data, bridge.capacity, bridge.out);
    if (session.madeRoom(status)) continue;
    session.require(status);
    rows.push(read(session.window(), 0));
    [tid, code] = [tid === last ? 0 : bridge.slot(0), bridge.slot(1)];
  }
  return rows.filter((row) => row.rid === rid);
}

function domainOf(stored: DomainInfo, attributes: Attributes): Domain {
  const type = attributes.has(Attribute.IsNumber) ? 'integer' : typeNameOf(stored);
  const domain: Domain = {
    name: stored.name,
    type,
    nullable: stored.nullable === true,
    ...(type === 'chars' && { length: stored.length }),
    ...(attributes.has(Attribute.AutoNumber) && { autoNumber: true }),
  };
  const encoded = attributes.get(Attribute.Default) ?? attributes.get(Attribute.Filler);
  const fallback = encoded ? decodeValue(domain, encoded) : null;
  return Object.freeze(fallback === null ? domain : { ...domain, default: fallback });
}

export class Table {
  /** False once any definition has changed. The catalog then reads another. */
  isCurrent = true;
  readonly name: string;
  /** Begins an error's message. */
  readonly subject: string;
  readonly structure: Structure;
  readonly tupleLength: number;
  readonly slots: readonly StoredSlot[];
  readonly key: readonly StoredSlot[];
  /** In the order of their names' bytes. */
  readonly rules: readonly StoredRule[];
  readonly attributes: Attributes;
  private readonly slotsByName: ReadonlyMap<string, StoredSlot>;

  constructor(
    readonly session: Session,
    readonly rid: number,
  ) {
    const { info, domains } = definitionOf(session, rid);
    const attributes = Array.from({ length: domains.length + 1 }, () => new Map<string, Uint8Array>());
    for (const { did, name, value } of masterRows(session, MasterRid.Attributes, rid))
      attributes[did as number]?.set(name as string, value as Uint8Array);
    this.name = info.name;
    this.subject = `relation ${show(info.name)}`;
    this.structure = info.structure;
    this.tupleLength = info.tupleLength;
    this.attributes = attributes[0];
    this.slots = domains.map((stored) => ({
      ...stored,
      domain: domainOf(stored, attributes[stored.did]),
      attributes: attributes[stored.did],
    }));
    this.slotsByName = new Map(this.slots.map((slot) => [slot.name, slot]));
    this.key = keyOf(this.slots);
    this.rules = masterRows(session, MasterRid.Rules, rid).map((row) => ({
      ...(row as unknown as StoredRule),
      program: new Uint32Array((row.program as Uint8Array).buffer),
    }));
  }

  has(name: string): boolean {
    return this.slotsByName.has(name);
  }

  slot(name: string): StoredSlot {
    const slot = this.slotsByName.get(name);
    if (slot) return slot;
    throw new RelamError(
      'InvalidDid',
      `${this.subject} has no domain ${show(name)}; ${listNames(this.slotsByName.keys())}`,
    );
  }

  rowCount(): number {
    this.askCounts();
    return this.session.bridge.slot(0);
  }

  /** Its rows, and the changes to them since it was made. */
  counts(): { rowCount: number; changeCount: number } {
    return { rowCount: this.rowCount(), changeCount: this.session.bridge.slot(1) };
  }

  greatestKey(): bigint {
    this.askCounts();
    return this.session.bridge.bigSlot(2);
  }

  private askCounts(): void {
    const { core, bridge } = this.session;
    this.session.require(core.RTRV_REL_INFO(this.rid, bridge.data, bridge.capacity, bridge.out), this.subject);
  }
}

const LISTED_NAMES = 20;

/** The end of a message about a name that is not among these. */
export function listNames(names: Iterable<string>): string {
  const all = [...names];
  if (all.length === 0) return 'it has none';
  const rest = all.length > LISTED_NAMES ? ` and ${all.length - LISTED_NAMES} more` : '';
  return `it has ${all.slice(0, LISTED_NAMES).map(show).join(', ')}${rest}`;
}
