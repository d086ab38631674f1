// What the keys of a tree are made of. An open relation remembers this for each of its trees that a query has read.

import { DomainType, ValueType } from '../../abi';
import { RuleTuple } from '../../catalog/master-tuples';
import { kindOf } from '../../directory';
import { Rule } from '../../expression/rule';
import { blameFile } from '../../os/fault';
import { Relation } from '../../relation/relation';
import { Program } from '../../vector/program';

/** How a part is written. The first three are a directory's, with the numbers of `ValueType`. */
export enum Encoding {
  Integer = 0,
  Real = 1,
  String = 2,
  /** The rest are a primary key's. */
  FixedInteger = 3,
  /** Also a real, which is only ever passed over. */
  FixedChars = 4,
  Boolean = 5,
  Escaped = 6,
  Rest = 7,
}

@unmanaged
export class KeyPart {
  encoding: Encoding;
  /** Of a fixed domain of a primary key. */
  length: u32;
  /** The domain whose value it holds exactly, or 0. A key has lost a real's sign of zero. */
  did: u32;
}

function fixedEncoding(type: DomainType): Encoding {
  if (type === DomainType.Boolean) return Encoding.Boolean;
  return type === DomainType.Chars || type === DomainType.Real ? Encoding.FixedChars : Encoding.FixedInteger;
}

/** Followed by the parts. */
@unmanaged
export class KeyParts {
  count: u32;
  private directory: RuleTuple | null;
  private next: KeyParts | null;

  /** `directory` is among the relation's rules, or null for the primary key. Returns null after a fault. */
  static of(relation: Relation, directory: RuleTuple | null): KeyParts | null {
    let parts = changetype<KeyParts | null>(relation.keyParts);
    while (parts && parts.directory !== directory) parts = parts.next;
    if (parts) return parts;
    parts = directory ? KeyParts.ofDirectory(relation, directory) : KeyParts.ofPrimaryKey(relation);
    if (!parts) return null;
    parts.directory = directory;
    parts.next = changetype<KeyParts | null>(relation.keyParts);
    relation.keyParts = changetype<usize>(parts);
    return parts;
  }

  @inline at(index: u32): KeyPart {
    return changetype<KeyPart>(changetype<usize>(this) + offsetof<KeyParts>() + index * offsetof<KeyPart>());
  }

  /** The part that holds a domain, or `count` if none does. */
  indexOf(did: u32): u32 {
    let index: u32 = 0;
    while (index < this.count && this.at(index).did !== did) index++;
    return index;
  }

  private static create(relation: Relation, count: u32): KeyParts | null {
    const size = offsetof<KeyParts>() + count * offsetof<KeyPart>();
    const parts = changetype<KeyParts | null>(relation.space.zeroed(size));
    if (parts) parts.count = count;
    return parts;
  }

  private static ofPrimaryKey(relation: Relation): KeyParts | null {
    const schema = relation.schema;
    const parts = KeyParts.create(relation, schema.keyCount);
    if (!parts) return null;
    for (let index: u32 = 0; index < parts.count; index++) {
      const domain = schema.keyDomain(index);
      const part = parts.at(index);
      if (!domain.isVarying) part.encoding = fixedEncoding(domain.type);
      else part.encoding = index + 1 === parts.count ? Encoding.Rest : Encoding.Escaped;
      part.length = domain.length;
      if (domain.type !== DomainType.Real) part.did = schema.indexOf(domain) + 1;
    }
    return parts;
  }

  private static ofDirectory(relation: Relation, directory: RuleTuple): KeyParts | null {
    if (!kindOf(directory).holdsValues) return KeyParts.create(relation, 0);
    Program.suspend();
    const rule = Rule.parse(relation, directory);
    Program.resume();
    blameFile('a stored rule of relation # is not valid', relation.rid);
    const parts = rule ? KeyParts.create(relation, rule.keys.count) : null;
    if (!rule || !parts) return null;
    for (let index: u32 = 0; index < parts.count; index++) {
      const type = rule.keys.at(index).type;
      parts.at(index).encoding = <Encoding>type;
      if (type !== ValueType.Real) parts.at(index).did = rule.didOfKey(index);
    }
    return parts;
  }
}
