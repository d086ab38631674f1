import { Structure } from '../../abi';
import { Hashed } from './hashed';
import { Indexed } from './indexed';
import { StorageStructure } from './storage-structure';
import { Unordered } from './unordered';

const unordered = new Unordered();
/** By structure number. */
const structures: StaticArray<StorageStructure> = [unordered, unordered, new Indexed(), new Hashed()];

export function isStructure(structure: Structure): bool {
  return <u32>structure < <u32>structures.length;
}

export function structureOf(structure: Structure): StorageStructure {
  return unchecked(structures[structure]);
}
