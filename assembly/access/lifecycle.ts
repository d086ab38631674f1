// Making, rebuilding and walking all the pages of a relation. Each of these ends the step.

import { Structure } from '../abi';
import { Anchor, Relation } from '../relation/relation';
import { allocatePage, freePage, PageVisitor } from '../storage/free-space';
import { PageKind } from '../storage/page';
import { HeapMap } from './heap/heap-map';
import { HeapUpdate } from './heap/update';
import { structureOf } from './structure';

export function allocateAnchor(relation: Relation): bool {
  const anchor = allocatePage<Anchor>(PageKind.Anchor, relation.rid);
  if (anchor) relation.anchorPage = anchor.number;
  return anchor !== null;
}

/** Gives a relation that has only its anchor an empty heap and structure. */
export function allocateStorage(relation: Relation): bool {
  const anchor = relation.writableAnchor();
  if (!anchor) return false;
  anchor.heapMap = HeapMap.create(relation.rid);
  return anchor.heapMap !== 0 && structureOf(relation.structure).build(relation);
}

function walkStructure(relation: Relation, visit: PageVisitor): bool {
  const anchor = relation.anchor();
  return anchor !== null && structureOf(relation.structure).walk(relation, anchor.tupleCount, visit);
}

export function walkRelation(relation: Relation, visit: PageVisitor): bool {
  return walkStructure(relation, visit) && HeapUpdate.walk(relation, visit) && visit(relation.anchorPage);
}

/** The tuples stay where they are, and keep their TIDs. */
export function changeStructure(relation: Relation, structure: Structure): bool {
  const anchor = walkStructure(relation, freePage) ? relation.writableAnchor() : null;
  if (!anchor) return false;
  anchor.keyRoot = 0;
  anchor.hashDepth = 0;
  relation.structure = structure;
  return structureOf(structure).build(relation);
}
