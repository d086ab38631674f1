// Reads an array of objects, or objects one after another. JSON.parse checks each object, but its members are then
// cut from the text, since it would round long numbers, reorder numeric names and drop repeated ones.

import { show } from '../error.js';
import { freeName } from '../text/words.js';
import { ImportError } from './error.js';
import {
  type Cell,
  checkColumnCount,
  countOf,
  type FileRecord,
  type Splitter,
  splitRecords,
  type Table,
} from './records.js';

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /[^\s,\]}]*/y;
const STRUCTURE = /["{}[\]]/g;

function after(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(text);
  return pattern.lastIndex;
}

/** These give the index after a value, or -1 if the text ends first. */
function stringEnd(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let slashes = 0;
    while (text[at - 1 - slashes] === '\\') slashes++;
    if (slashes % 2 === 0) return at + 1;
  }
  return -1;
}

function valueEnd(text: string, start: number): number {
  if (text[start] === '"') return stringEnd(text, start);
  if (text[start] !== '{' && text[start] !== '[') return after(SCALAR, text, start);
  let depth = 0;
  let at = start;
  do {
    at = after(STRUCTURE, text, at);
    if (at === 0) return -1;
    const mark = text[at - 1];
    if (mark === '"') at = stringEnd(text, at - 1);
    else depth += mark === '{' || mark === '[' ? 1 : -1;
  } while (depth > 0 && at !== -1);
  return at;
}

const stringOf = (json: string): string => (json.includes('\\') ? JSON.parse(json) : json.slice(1, -1));

/** Gives each member's name a column, in the order in which they are first met. */
class Members {
  readonly names: string[] = [];
  readonly #columns = new Map<string, number>();

  record(text: string, line: number): FileRecord {
    const refused = (problem: string): FileRecord => ({ line, text, cells: [], problem });
    try {
      JSON.parse(text);
    } catch (error) {
      return refused(`${show(text)} is not JSON: ${(error as Error).message.replace(/\s+/g, ' ')}`);
    }
    if (text[0] !== '{') return refused(`each row must be an object, and ${show(text)} is not`);
    const cells: Cell[] = [];
    for (let at = text.indexOf('"'); at !== -1; ) {
      const nameEnd = stringEnd(text, at);
      const name = stringOf(text.slice(at, nameEnd));
      const start = after(SPACE, text, text.indexOf(':', nameEnd) + 1);
      const end = valueEnd(text, start);
      const json = text.slice(start, end);
      const column = this.#columnOf(name, line);
      if (cells[column] !== undefined) return refused(`the object has two members called ${show(name)}`);
      if (json[0] === '"') cells[column] = stringOf(json);
      else cells[column] = json === 'null' ? null : { json };
      at = text.indexOf('"', end);
    }
    return { line, text, cells };
  }

  #columnOf(name: string, line: number): number {
    let column = this.#columns.get(name);
    if (column === undefined) {
      checkColumnCount(this.names.length + 1, line);
      const isFree = name !== '' && !this.names.includes(name);
      column = this.names.length;
      this.names.push(isFree ? name : freeName(name || `column${column + 1}`, new Set(this.names)));
      this.#columns.set(name, column);
    }
    return column;
  }
}

/** One object to a line, so that a broken line spoils no other. */
class LineSplitter implements Splitter {
  line = 1;
  readonly #members: Members;
  readonly #newline: string;

  constructor(members: Members, newline: string) {
    this.#members = members;
    this.#newline = newline;
  }

  split(text: string, isLast: boolean, records: FileRecord[]): number {
    const lines = text.split(this.#newline);
    const rest = isLast ? '' : (lines.pop() as string);
    for (const line of lines) {
      const json = line.trim();
      if (json !== '') records.push(this.#members.record(json, this.line));
      this.line++;
    }
    return text.length - rest.length;
  }
}

/** Values laid out in any way, inside one array or inside none. */
class ValueSplitter implements Splitter {
  line = 1;
  readonly #members: Members;
  readonly #newline: string;
  #place: 'start' | 'sequence' | 'opened' | 'afterValue' | 'afterComma' | 'closed' = 'start';

  constructor(members: Members, newline: string) {
    this.#members = members;
    this.#newline = newline;
  }

  split(text: string, isLast: boolean, records: FileRecord[]): number {
    let used = 0;
    const advance = (end: number): void => {
      this.line += countOf(this.#newline, text.slice(used, end));
      used = end;
    };
    for (advance(after(SPACE, text, 0)); used < text.length; advance(after(SPACE, text, used))) {
      if (this.#takesMark(text[used])) {
        used++;
        continue;
      }
      const end = valueEnd(text, used);
      if (end === used || this.#place === 'afterValue' || this.#place === 'closed')
        throw new ImportError(`this is not JSON: ${show(text.slice(used, used + 20))} is out of place`, this.line);
      if (end === -1 || (end === text.length && !isLast)) break;
      records.push(this.#members.record(text.slice(used, end), this.line));
      advance(end);
      this.#place = this.#place === 'start' || this.#place === 'sequence' ? 'sequence' : 'afterValue';
    }
    if (isLast && (used < text.length || !['start', 'sequence', 'closed'].includes(this.#place)))
      throw new ImportError('the JSON is cut short: a bracket or a quote is never closed', this.line);
    return used;
  }

  #takesMark(mark: string): boolean {
    const place = this.#place;
    if (mark === '[' && place === 'start') this.#place = 'opened';
    else if (mark === ',' && place === 'afterValue') this.#place = 'afterComma';
    else if (mark === ']' && (place === 'opened' || place === 'afterValue')) this.#place = 'closed';
    return this.#place !== place;
  }
}

/** `start` is the start of the text. */
export function jsonTable(texts: () => Iterable<string>, start: string, expectsLines: boolean): Table {
  const newline = start.includes('\r') && !start.includes('\n') ? '\r' : '\n';
  const [firstLine] = start.trimStart().split(newline, 1);
  const isWholeObject = firstLine.startsWith('{') && valueEnd(firstLine, 0) === firstLine.trimEnd().length;
  const isLines = isWholeObject || (expectsLines && !/^(?:\[|\{\s*$)/.test(firstLine));
  const members = new Members();
  return {
    format: isLines ? 'jsonl' : 'json',
    names: members.names,
    namedCount: Number.POSITIVE_INFINITY,
    notes: () => [],
    records: () => splitRecords(texts(), new (isLines ? LineSplitter : ValueSplitter)(members, newline)),
  };
}
