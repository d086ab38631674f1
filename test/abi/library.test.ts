import { expect, test } from 'vitest';
import { wrappedRoutines } from '../../bindings/header/library.js';
import { currentSources } from '../../bindings/header/render.js';

const wrap = (signature: string) => () => wrappedRoutines(`export interface CoreExports {\n  ${signature}: Status;\n}`);

test("librelam's generator can wrap every export, leaving out those that need the lock", () => {
  const names = wrappedRoutines(currentSources()[1]).map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(['INSERT', 'FETCH', 'TXBEGIN']));
  expect(names.filter((name) => ['INIT', 'BEGIN', 'END', 'BACKUP', 'GET_F64', 'ALLOCATE'].includes(name))).toEqual([]);
});

test('it refuses a buffer whose direction or size it cannot tell', () => {
  expect(wrap('READ(bytes: Pointer, size: Size)')).toThrow('bytes must be an Input, an Output or Slots');
  expect(wrap('READ(bytes: Output, out: Slots)')).toThrow('a Size must follow bytes');
  expect(wrap('READ(a: Output, aSize: Size, b: Output, bSize: Size)')).toThrow('one Output');
});
