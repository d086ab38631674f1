// Faults planted under sound checksums, such as a bug in relam would leave.

import { ErrorCode, MasterRid, Routine, RuleFlag } from 'relam/am';
import { expect, test } from 'vitest';
import { Table } from '../support/table.js';
import {
  ANCHOR,
  BUCKET,
  editPage,
  FREE_LIST,
  META,
  NODE,
  PAGE,
  PageKind,
  pageOf,
  pagesOfKind,
  xxh64,
} from './harness/format.js';
import { borrowAm } from './harness/instance.js';
import { PATH } from './harness/session.js';
import { altered, diskWith, makeSpecimen } from './harness/specimen.js';

const { file, rids, states } = makeSpecimen(1);
const freeList = pageOf(file, 1).readUInt32LE(META.freeListHead);
const first = (kind: PageKind, owner: number): number => pagesOfKind(file, kind, owner)[0];
const leaf = pagesOfKind(file, PageKind.TreeNode, rids.tree).find((number) => {
  const page = pageOf(file, number);
  return page[PAGE.level] === 0 && page.readUInt16LE(NODE.slotSize) === 12 && page.readUInt16LE(PAGE.count) > 10;
}) as number;

function add(copy: Buffer, number: number, offset: number, amount: number): void {
  editPage(copy, number, (page) => page.writeUInt16LE((page.readUInt16LE(offset) + amount) & 0xffff, offset));
}

const slotOfLeaf = (index: number): number =>
  NODE.prefix + pageOf(file, leaf).readUInt16LE(NODE.prefixLength) + 12 * index;
const bucket = first(PageKind.HashBucket, rids.hash);
const usedLine = Array.from({ length: 63 }, (_, index) => BUCKET.lines + index * BUCKET.lineSize).find(
  (line) => pageOf(file, bucket).readUInt16LE(line + BUCKET.countInLine) > 0,
) as number;

function rootOf(name: string): number {
  const am = borrowAm(diskWith(file));
  expect(am.BEGIN(PATH)).toBe(0);
  const rules = Table.open(am, MasterRid.Rules).rows();
  return Number(rules.find((rule) => rule.name === name)?.rootPage);
}

/** Where the slot of a node's first entry lies. */
const firstSlot = (node: number): number => NODE.prefix + pageOf(file, node).readUInt16LE(NODE.prefixLength);

const word = (value: number): Uint8Array => new Uint8Array(Uint32Array.of(value).buffer);

function rewrite(copy: Buffer, number: number, old: Uint8Array, fresh: Uint8Array): void {
  editPage(copy, number, (page) => page.set(fresh, page.indexOf(old)));
}

function problemsOf(database: Buffer): string[] {
  const am = borrowAm(diskWith(database));
  const problems: string[] = [];
  expect(am.BEGIN(PATH)).toBe(0);
  expect(am.CHECK(problems)).toBe(problems.length === 0 ? 0 : Routine.CHECK * 1000 + ErrorCode.Corrupt);
  return problems;
}

test("the tests' own XXH64 is the published one, and the core's", () => {
  expect(xxh64(Buffer.alloc(0), 0n)).toBe(0xef46db3751d8e999n);
  expect(altered(file, (copy) => add(copy, leaf, PAGE.count, 0)).equals(file)).toBe(true);
  expect(problemsOf(file)).toEqual([]);
});

test.each<[string, RegExp, (copy: Buffer) => void]>([
  [
    'a leaked page',
    /^page \d+ is neither free nor in use$/,
    (copy) => {
      add(copy, freeList, PAGE.count, -1);
      add(copy, 1, META.freePageCount, -1);
    },
  ],
  [
    'a page both free and in use',
    /^relation \d+: page \d+ has two uses$/,
    (copy) => editPage(copy, freeList, (page) => page.writeUInt32LE(leaf, FREE_LIST.entries)),
  ],
  [
    'a page that is free twice',
    /^page \d+ has two uses$/,
    (copy) =>
      editPage(copy, freeList, (page) =>
        page.copyWithin(FREE_LIST.entries, FREE_LIST.entries + 4, FREE_LIST.entries + 8),
      ),
  ],
  [
    'a free list that runs in a circle',
    /has two uses/,
    (copy) => editPage(copy, freeList, (page) => page.writeUInt32LE(freeList, FREE_LIST.next)),
  ],
  [
    'a wrong count of free pages',
    /the free list has \d+ pages and should have/,
    (copy) => add(copy, 1, META.freePageCount, 1),
  ],
  ['a page of another relation', /is not the page of kind/, (copy) => add(copy, leaf, PAGE.owner, 1)],
  ['a wrong key in a tree', /cannot be found by its key/, (copy) => add(copy, leaf, slotOfLeaf(3), 1)],
  [
    'a wrong TID in a tree',
    /cannot be found by its key/,
    (copy) => add(copy, leaf, slotOfLeaf(3) + NODE.payloadInSlot, 1),
  ],
  ['a wrong hash in a table', /cannot be found by its key/, (copy) => add(copy, bucket, usedLine + 2, 1)],
  [
    'a wrong TID in a table',
    /cannot be found by its key|has no tuple/,
    (copy) => add(copy, bucket, usedLine + BUCKET.serialsInLine, 1),
  ],
  [
    'a wrong count of indexed tuples',
    /178 keys for 179 tuples/,
    (copy) => add(copy, first(PageKind.Anchor, rids.tree), ANCHOR.tupleCount, 1),
  ],
  [
    'a wrong count of hashed tuples',
    /360 keys for 359 tuples/,
    (copy) => add(copy, first(PageKind.Anchor, rids.hash), ANCHOR.tupleCount, -1),
  ],
  [
    'a wrong count of unordered tuples',
    /8 tuples and there should be 9/,
    (copy) => add(copy, first(PageKind.Anchor, rids.pile), ANCHOR.tupleCount, 1),
  ],
  [
    'a TID that would be given out again',
    /next TID is in use/,
    (copy) => add(copy, first(PageKind.Anchor, rids.pile), ANCHOR.nextSerial, -1),
  ],
  ['a RID that would be given out again', /RID has not been given out/, (copy) => add(copy, 1, META.nextRid, -2)],
  [
    'a wrong name in the catalog',
    /name does not lead to the relation/,
    (copy) =>
      editPage(copy, first(PageKind.Heap, MasterRid.Relations), (page) => page.write('mile', page.indexOf('pile'))),
  ],
  [
    'text that is not UTF-8',
    /^relation \d+: .*UTF-8/,
    (copy) => editPage(copy, first(PageKind.Overflow, rids.pile), (page) => page.writeUInt8(0xff, 2000)),
  ],
  ...['unique', 'hashed', 'partial', 'words', 'tags', 'parent'].map(
    (name): [string, RegExp, (copy: Buffer) => void] => [
      `a wrong key in the directory "${name}"`,
      /directory at page \d+ disagrees with its tuples/,
      (copy) => {
        const root = rootOf(name);
        const node =
          pageOf(file, root)[PAGE.level] === 0
            ? root
            : pageOf(file, root).readUInt32LE(firstSlot(root) + NODE.payloadInSlot);
        add(copy, node, firstSlot(node), 1);
      },
    ],
  ),
  [
    'a wrong count in a counted directory',
    /has a wrong count or sum/,
    (copy) => add(copy, rootOf('counted'), firstSlot(rootOf('counted')) + NODE.summaryInSlot, 1),
  ],
  [
    'a wrong sum in a counted directory',
    /has a wrong count or sum/,
    (copy) => add(copy, rootOf('counted'), firstSlot(rootOf('counted')) + NODE.summaryInSlot + 16, 1),
  ],
  [
    'a tuple that has changed behind its directories',
    /directory at page \d+ disagrees with its tuples/,
    (copy) => {
      const [, value] = [...states[0]].find(([fact]) => fact.startsWith('tagged/')) as string[];
      rewrite(copy, first(PageKind.Heap, rids.tagged), Buffer.from(value), Buffer.from('?'));
    },
  ],
  [
    'a partial directory with tuples that are not its own',
    /has entries for no tuple/,
    (copy) => rewrite(copy, first(PageKind.Heap, MasterRid.Rules), word(1500), word(5)),
  ],
  [
    'a tuple that fails a check',
    /fails the check check/,
    (copy) => rewrite(copy, first(PageKind.Heap, MasterRid.Rules), word(1e6), word(5)),
  ],
  [
    'a reference to nothing',
    /would refer to nothing, by parent/,
    (copy) => {
      const flags = word(RuleFlag.Cascade | RuleFlag.Deferred);
      const [old, fresh] = [rids.ruled, rids.hash].map((rid) => Buffer.concat([flags, word(rid)]));
      rewrite(copy, first(PageKind.Heap, MasterRid.Rules), old, fresh);
    },
  ],
  [
    'a page past the end of its object',
    /lies past the end of its object/,
    (copy) => rewrite(copy, first(PageKind.Heap, MasterRid.Objects), word(9000), word(4080)),
  ],
])('CHECK finds %s', (_fault, problem, plant) => {
  expect(problemsOf(altered(file, plant))).toContainEqual(expect.stringMatching(problem));
});
