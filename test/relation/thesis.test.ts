import { describe, expect, test } from 'vitest';
import { lines, STRUCTURES, warehouse } from './support.js';

describe.each(STRUCTURES)("the thesis's figures, on %s relations", (structure) => {
  test('Figure 17: RESTRICT(PARTS, WEIGHT > 15)', async () => {
    const { parts } = await warehouse(structure);
    expect(lines(parts.restrict((p) => p.WEIGHT.gt(15)))).toEqual([
      'P2 Bolt Green 17',
      'P3 Screw Blue 17',
      'P6 Cog Red 19',
    ]);
  });

  test('Figure 19: PROJECT(PARTS, (COLOR))', async () => {
    const { parts } = await warehouse(structure);
    expect(lines(parts.project('COLOR'))).toEqual(['Blue', 'Green', 'Red']);
  });

  test('Figure 20: JOIN(PARTS, SUPPLIER-PARTS, P# = P#)', async () => {
    const { parts, supplies } = await warehouse(structure);
    const figure = [
      'P1 Nut Red 12 P1 S1 3',
      'P1 Nut Red 12 P1 S2 3',
      'P2 Bolt Green 17 P2 S1 2',
      'P2 Bolt Green 17 P2 S2 4',
      'P2 Bolt Green 17 P2 S4 2',
      'P3 Screw Blue 17 P3 S1 4',
      'P3 Screw Blue 17 P3 S3 4',
      'P4 Screw Red 14 P4 S1 2',
      'P4 Screw Red 14 P4 S4 3',
      'P5 Cam Blue 12 P5 S1 1',
      'P5 Cam Blue 12 P5 S3 2',
      'P5 Cam Blue 12 P5 S4 4',
      'P5 Cam Blue 12 P5 S5 5',
      'P6 Cog Red 19 P6 S1 1',
    ];
    // The figure has two domains named P#. A row here has one of each name, so the second is renamed or merged.
    const renamed = supplies.project('P#', 'S#', 'QTY').rename({ 'P#': 'SP.P#' });
    expect(lines(parts.join(renamed, { 'P#': 'SP.P#' }))).toEqual(figure);
    const merged = figure.map((line) => line.replace(/ P\d/, ''));
    expect(lines(parts.join(supplies, { 'P#': 'P#' }))).toEqual(merged);
    expect(lines(parts.join(supplies))).toEqual(merged);
  });
});
