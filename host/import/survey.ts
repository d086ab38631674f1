// The first reading of the rows: every value of every column is seen before any type is chosen.

import type { TypeName } from '../session/domain.js';
import { ImportError } from './error.js';
import type { Profiled } from './infer.js';
import { Profile } from './profile.js';
import type { Table } from './records.js';

export interface Survey {
  /** In the file's order, without trailing columns that have neither a name nor a value. */
  readonly columns: Profiled[];
  readonly rowCount: number;
}

export interface SurveyRules {
  givenType(name: string, index: number): TypeName | undefined;
  isNull(text: string): boolean;
  /** If not, the first record that is no row ends the survey. */
  readonly allowsRejects: boolean;
}

export function survey(table: Table, { givenType, isNull, allowsRejects }: SurveyRules): Survey {
  const columns: Profiled[] = [];
  const addColumns = (): void => {
    for (const name of table.names.slice(columns.length)) {
      const type = givenType(name, columns.length);
      columns.push({ name, givenType: type, profile: new Profile(type !== undefined && type !== 'text') });
    }
  };
  addColumns();
  const isDelimited = table.format === 'csv';
  let rowCount = 0;
  for (const records of table.records()) {
    for (const { line, cells, problem } of records) {
      if (problem !== undefined && !allowsRejects) throw new ImportError(problem, line);
      if (problem !== undefined) continue;
      if (table.names.length > columns.length) addColumns();
      rowCount++;
      for (let index = Math.min(cells.length, columns.length) - 1; index >= 0; index--) {
        const cell = cells[index];
        const { profile } = columns[index];
        if (typeof cell !== 'string') {
          if (cell) profile.addLiteral(cell, line);
        } else if (!isNull(cell)) {
          if (isDelimited) profile.addCell(cell, line);
          else profile.addString(cell, line);
        }
      }
    }
  }
  while (columns.length > Math.max(1, table.namedCount) && columns[columns.length - 1].profile.count === 0)
    columns.pop();
  return { columns, rowCount };
}
