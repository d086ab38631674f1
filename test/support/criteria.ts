import assert from 'node:assert/strict';
import { Compare } from 'relam/am';
import { compareRows, keyDomains, satisfies } from './order.js';
import type { Found, Table } from './table.js';

/**
 * Runs SETSCAN for a comparison of domain `did` (-1 for the key) with the values that `probe` has, and holds the
 * candidates to what it promises, given `all` the relation's tuples. Returns the candidates.
 */
export function checkCriterion(
  table: Table,
  isIndexed: boolean,
  all: readonly Found[],
  compare: Compare,
  did: number,
  probe: Found['row'],
): Found[] {
  const key = keyDomains(table.domains);
  const operand = did === -1 ? key : [table.domains[did - 1]];
  const value = Object.fromEntries(operand.map(({ name }) => [name, probe[name]]));
  const candidates = table.candidates(table.setScan(compare, did, value));
  const tids = candidates.map(({ tid }) => tid);
  const matches = all.filter(({ row }) => satisfies(compare, compareRows(operand, row, probe)));
  const criterion = `${Compare[compare]} on DID ${did}`;
  const offered = new Set(tids);
  assert.equal(offered.size, tids.length, `${criterion} repeats a tuple`);
  assert.ok(
    matches.every(({ tid }) => offered.has(tid)),
    `${criterion} misses a match`,
  );
  if (isIndexed && operand[0] === key[0]) {
    const exact = compare === Compare.NotEqual ? [...candidates] : matches;
    exact.sort((left, right) => compareRows(key, left.row, right.row));
    assert.deepEqual(
      tids,
      exact.map(({ tid }) => tid),
      `${criterion} does not give just the matches, in key order`,
    );
  }
  return candidates;
}
