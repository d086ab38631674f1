// The definitions of the master relations. They are built in, because nothing could be read without them; the master
// relations list them like any others.

import { DomainType, MasterRid, Structure } from '../abi';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { Fault, writeText } from '../os/fault';
import { FIRST_DATA_PAGE } from '../storage/meta';
import {
  appendNamedTuple,
  DOMAIN_TUPLE_LENGTH,
  DomainTuple,
  RELATION_TUPLE_LENGTH,
  RelationTuple,
} from './master-tuples';

export const LAST_MASTER: MasterRid = MasterRid.Objects;

const spelling: usize = memory.data(32);

/** A relation's definition, as its master tuples. */
@final
export class Definition {
  relationBytes: Buffer = new Buffer();
  domains: Buffer = new Buffer();
  attributes: Buffer = new Buffer();
  rules: Buffer = new Buffer();

  get relation(): RelationTuple {
    return changetype<RelationTuple>(this.relationBytes.start);
  }

  /** The batch that belongs in a master relation, or null if a definition has none for it. */
  batchFor(master: MasterRid): Buffer | null {
    if (master === MasterRid.Relations) return this.relationBytes;
    if (master === MasterRid.Domains) return this.domains;
    if (master === MasterRid.Attributes) return this.attributes;
    return master === MasterRid.Rules ? this.rules : null;
  }

  begin(name: usize, nameLength: u32): bool {
    this.relationBytes.length = 0;
    this.domains.length = 0;
    this.attributes.length = 0;
    this.rules.length = 0;
    return (
      appendNamedTuple(
        this.relationBytes,
        RELATION_TUPLE_LENGTH,
        offsetof<RelationTuple>('nameOffset'),
        name,
        nameLength,
      ) !== 0
    );
  }

  addDomain(name: usize, nameLength: u32): DomainTuple | null {
    const address = appendNamedTuple(
      this.domains,
      DOMAIN_TUPLE_LENGTH,
      offsetof<DomainTuple>('nameOffset'),
      name,
      nameLength,
    );
    const tuple = changetype<DomainTuple | null>(address);
    if (tuple) tuple.did = ++this.relation.domainCount;
    return tuple;
  }

  /** Adds a domain like `model`, and takes nothing else from the buffer that it lies in. */
  copyDomain(model: DomainTuple, name: usize, nameLength: u32): DomainTuple | null {
    const copy = this.addDomain(name, nameLength);
    if (!copy) return null;
    copy.type = model.type;
    copy.key = model.key;
    copy.offset = model.offset;
    copy.length = model.length;
    copy.nullable = model.nullable;
    return copy;
  }
}

/** The one that `defineMaster` is filling. Nothing else sets it. */
let master = changetype<Definition>(0);

function name(text: string): void {
  master.begin(spelling, writeText(spelling, text) - spelling);
}

/** Each domain lies after the one before, as in the classes of `master-tuples`. */
function add(text: string, type: DomainType, length: i32, key: i32 = 0): void {
  const domain = Fault.raised
    ? changetype<DomainTuple | null>(0)
    : master.addDomain(spelling, writeText(spelling, text) - spelling);
  if (!domain) return;
  domain.type = type;
  domain.key = key;
  domain.offset = master.relation.tupleLength;
  domain.length = length;
  master.relation.tupleLength += length;
}

function describe(rid: MasterRid): void {
  if (rid === MasterRid.Relations) {
    name('relam_relations');
    add('rid', DomainType.Integer, 4, -1);
    add('structure', DomainType.Integer, 4);
    add('tupleLength', DomainType.Integer, 4);
    add('domainCount', DomainType.Integer, 4);
    add('maxTuples', DomainType.Integer, 8);
    add('anchorPage', DomainType.Integer, 8);
    add('name', DomainType.Text, 8);
  } else if (rid === MasterRid.Domains) {
    name('relam_domains');
    add('rid', DomainType.Integer, 4, 1);
    add('did', DomainType.Integer, 4, 2);
    add('type', DomainType.Integer, 4);
    add('key', DomainType.Integer, 4);
    add('offset', DomainType.Integer, 4);
    add('length', DomainType.Integer, 4);
    add('name', DomainType.Text, 8);
    add('nullable', DomainType.Boolean, 1);
  } else if (rid === MasterRid.Names) {
    name('relam_names');
    add('name', DomainType.Text, 8, -1);
    add('rid', DomainType.Integer, 4);
  } else if (rid === MasterRid.Attributes) {
    name('relam_attributes');
    add('rid', DomainType.Integer, 4, 1);
    add('did', DomainType.Integer, 4, 2);
    add('name', DomainType.Text, 8, 3);
    add('value', DomainType.Bytes, 8);
  } else if (rid === MasterRid.Rules) {
    name('relam_rules');
    add('rid', DomainType.Integer, 4, 1);
    add('kind', DomainType.Integer, 4);
    add('name', DomainType.Text, 8, 2);
    add('program', DomainType.Bytes, 8);
    add('rootPage', DomainType.Integer, 8);
    add('flags', DomainType.Integer, 4);
    add('target', DomainType.Integer, 4);
  } else {
    name('relam_objects');
    add('oid', DomainType.Integer, 8, -1);
    add('size', DomainType.Integer, 8);
    add('rootPage', DomainType.Integer, 8);
  }
}

export function defineMaster(rid: MasterRid, into: Definition): bool {
  master = into;
  describe(rid);
  if (Fault.raised) return false;
  const relation = into.relation;
  relation.rid = rid;
  relation.structure = Structure.Indexed;
  relation.tupleLength = Bytes.alignUp(relation.tupleLength, 8);
  relation.anchorPage = FIRST_DATA_PAGE + rid - MasterRid.Relations;
  return true;
}
