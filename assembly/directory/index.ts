import { RuleTuple } from '../catalog/master-tuples';
import { Counted } from './counted';
import { DirectoryKind } from './directory-kind';
import { OfFunction } from './function';
import { Hashed } from './hashed';
import { Ordered } from './ordered';
import { Words } from './words';

/** The kind of a directory that asks for no other, and of a reference. */
const ordered: DirectoryKind = new Ordered(0);
const kinds: StaticArray<DirectoryKind> = [new Hashed(), new Counted(), new Words(), new OfFunction()];

function flagsOfKinds(): u32 {
  let flags: u32 = 0;
  for (let index = 0; index < kinds.length; index++) flags |= unchecked(kinds[index]).flag;
  return flags;
}

/** A valid directory has at most one of these. */
export const KIND_FLAGS: u32 = flagsOfKinds();

export function kindOf(directory: RuleTuple): DirectoryKind {
  for (let index = 0; directory.has(KIND_FLAGS); index++)
    if (directory.has(unchecked(kinds[index]).flag)) return unchecked(kinds[index]);
  return ordered;
}
