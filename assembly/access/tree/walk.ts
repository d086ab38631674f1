import { damaged } from '../../os/fault';
import { PageVisitor } from '../../storage/free-space';
import { Pool } from '../../storage/pool';
import { Node } from './node';

function walkNode(number: u32, owner: u32, level: u32, visit: PageVisitor): bool {
  for (let index: u32 = 0, count: u32 = 1; index < count; index++) {
    Pool.nextStep();
    const node = Node.fetch(number, owner);
    if (!node) return false;
    if (node.level !== level) return damaged('page # is at the wrong level of its tree', number);
    count = node.count;
    if (count === 0) break;
    const longPage = node.longPage(index);
    if (level === 0) TreeWalk.entryCount++;
    else if (!walkNode(node.child(index), owner, level - 1, visit)) return false;
    if (longPage !== 0 && !visit(longPage)) return false;
  }
  return visit(number);
}

export class TreeWalk {
  /** Of the tree that was walked last. */
  static entryCount: u64 = 0;

  /** Visits every page of the tree, children before parents. Ends the step. */
  static walk(root: u32, owner: u32, visit: PageVisitor): bool {
    TreeWalk.entryCount = 0;
    const node = Node.fetch(root, owner);
    return node !== null && walkNode(root, owner, node.level, visit);
  }
}
