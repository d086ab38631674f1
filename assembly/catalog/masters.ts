// The definitions of the three master relations that everything else is found through. They are built in, because
// nothing could be read without them; the master relations list them like any others.

import { DomainType, MasterRid, Structure } from '../abi';
import { Buffer } from '../os/buffer';
import { writeText } from '../os/fault';
import { FIRST_DATA_PAGE } from '../storage/meta';
import {
  appendNamedTuple,
  DOMAIN_TUPLE_LENGTH,
  DomainTuple,
  NAME_TUPLE_LENGTH,
  NameTuple,
  RELATION_TUPLE_LENGTH,
  RelationTuple,
} from './master-tuples';

const spelling: usize = memory.data(32);

/** A relation's definition, as its master tuples. */
@final
export class Definition {
  relationBytes: Buffer = new Buffer();
  domains: Buffer = new Buffer();

  get relation(): RelationTuple {
    return changetype<RelationTuple>(this.relationBytes.start);
  }

  begin(name: usize, nameLength: u32): bool {
    this.relationBytes.length = 0;
    this.domains.length = 0;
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
}

function beginMaster(definition: Definition, rid: MasterRid, name: string, tupleLength: u32): bool {
  if (!definition.begin(spelling, writeText(spelling, name) - spelling)) return false;
  const relation = definition.relation;
  relation.rid = rid;
  relation.structure = Structure.Indexed;
  relation.tupleLength = tupleLength;
  relation.anchorPage = FIRST_DATA_PAGE + rid - MasterRid.Relations;
  return true;
}

function add(definition: Definition, name: string, type: DomainType, offset: usize, length: i32, key: i32 = 0): bool {
  const domain = definition.addDomain(spelling, writeText(spelling, name) - spelling);
  if (!domain) return false;
  domain.type = type;
  domain.key = key;
  domain.offset = <i32>offset;
  domain.length = length;
  return true;
}

export function defineMaster(rid: MasterRid, into: Definition): bool {
  if (rid === MasterRid.Relations) {
    return (
      beginMaster(into, rid, 'relam_relations', RELATION_TUPLE_LENGTH) &&
      add(into, 'rid', DomainType.Integer, offsetof<RelationTuple>('rid'), 4, -1) &&
      add(into, 'structure', DomainType.Integer, offsetof<RelationTuple>('structure'), 4) &&
      add(into, 'tupleLength', DomainType.Integer, offsetof<RelationTuple>('tupleLength'), 4) &&
      add(into, 'domainCount', DomainType.Integer, offsetof<RelationTuple>('domainCount'), 4) &&
      add(into, 'maxTuples', DomainType.Integer, offsetof<RelationTuple>('maxTuples'), 8) &&
      add(into, 'anchorPage', DomainType.Integer, offsetof<RelationTuple>('anchorPage'), 8) &&
      add(into, 'name', DomainType.Text, offsetof<RelationTuple>('nameOffset'), 8)
    );
  }
  if (rid === MasterRid.Domains) {
    return (
      beginMaster(into, rid, 'relam_domains', DOMAIN_TUPLE_LENGTH) &&
      add(into, 'rid', DomainType.Integer, offsetof<DomainTuple>('rid'), 4, 1) &&
      add(into, 'did', DomainType.Integer, offsetof<DomainTuple>('did'), 4, 2) &&
      add(into, 'type', DomainType.Integer, offsetof<DomainTuple>('type'), 4) &&
      add(into, 'key', DomainType.Integer, offsetof<DomainTuple>('key'), 4) &&
      add(into, 'offset', DomainType.Integer, offsetof<DomainTuple>('offset'), 4) &&
      add(into, 'length', DomainType.Integer, offsetof<DomainTuple>('length'), 4) &&
      add(into, 'name', DomainType.Text, offsetof<DomainTuple>('nameOffset'), 8) &&
      add(into, 'nullable', DomainType.Boolean, offsetof<DomainTuple>('nullable'), 1)
    );
  }
  return (
    beginMaster(into, rid, 'relam_names', NAME_TUPLE_LENGTH) &&
    add(into, 'name', DomainType.Text, offsetof<NameTuple>('nameOffset'), 8, -1) &&
    add(into, 'rid', DomainType.Integer, offsetof<NameTuple>('rid'), 4)
  );
}
