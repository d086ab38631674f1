// A domain that was added has an attribute with its filler: the value that the tuples from before it have. The added
// domains are always a relation's last, and each lies at the end of the layout that was there before.

import { ErrorCode } from '../abi';
import { Buffer } from '../os/buffer';
import { fail, writeText } from '../os/fault';
import { Relation } from '../relation/relation';
import { Domain } from '../relation/schema';
import { Descriptor } from '../relation/tuple';
import { ATTRIBUTE_TUPLE_LENGTH, NamedValue } from './master-tuples';

const NAME: usize = memory.data(16, 8);
const NAME_LENGTH: u32 = writeText(NAME, 'filler') - NAME;

export function isFiller(attribute: NamedValue): bool {
  return attribute.hasName(NAME, NAME_LENGTH);
}

export function appendFiller(attributes: Buffer, did: u32, value: usize, size: u32): bool {
  const attribute = NamedValue.append(attributes, ATTRIBUTE_TUPLE_LENGTH, NAME, NAME_LENGTH, value, size);
  if (attribute) attribute.did = did;
  return attribute !== null;
}

function fits(domain: Domain, value: usize, size: u32): bool {
  if (domain.key !== 0 || size < domain.width) return false;
  const varyingSize: u32 = domain.isVarying ? changetype<Descriptor>(value).length : 0;
  return size - domain.width === varyingSize && (varyingSize === 0 || !domain.isNullAt(value));
}

export function loadFillers(relation: Relation, attributes: Buffer): bool {
  const schema = relation.schema;
  for (let at = attributes.start; at < attributes.end; at += changetype<NamedValue>(at).stride) {
    const attribute = changetype<NamedValue>(at);
    if (!isFiller(attribute)) continue;
    const domain = schema.domain(attribute.did - 1);
    if (<u32>(attribute.did - 1) >= schema.domainCount || !fits(domain, attribute.value, attribute.valueLength)) {
      return fail(ErrorCode.InvalidValue, 'the value for the tuples that exist does not fit domain #', attribute.did);
    }
    domain.filler = relation.space.take(attribute.valueLength);
    if (domain.filler === 0) return false;
    memory.copy(domain.filler, attribute.value, attribute.valueLength);
  }
  return true;
}
