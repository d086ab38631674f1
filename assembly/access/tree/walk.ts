import { damaged } from '../../os/fault';
import { PageVisitor } from '../../storage/free-space';
import { Pool } from '../../storage/pool';
import { Node } from './node';

function walkNode(number: u32, owner: u32, level: u32, visit: PageVisitor): i64 {
  let entryCount: i64 = 0;
  for (let index: u32 = 0, count: u32 = 1; index < count; index++) {
    Pool.nextStep();
    const node = Node.fetch(number, owner);
    if (!node || (node.level !== level && !damaged('page # is at the wrong level of its tree', number))) return -1;
    count = node.count;
    if (count === 0) break;
    const longPage = node.longPage(index);
    const below: i64 = level === 0 ? 1 : walkNode(node.child(index), owner, level - 1, visit);
    if (below < 0 || (longPage !== 0 && !visit(longPage))) return -1;
    entryCount += below;
  }
  return visit(number) ? entryCount : -1;
}

export class TreeWalk {
  /** Visits every page, children before parents. Returns the count of entries, or -1 after a fault. Ends the step. */
  static walk(root: u32, owner: u32, visit: PageVisitor): i64 {
    const node = Node.fetch(root, owner);
    return node ? walkNode(root, owner, node.level, visit) : -1;
  }
}
