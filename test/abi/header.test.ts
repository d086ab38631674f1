import { readFileSync } from 'node:fs';
import { MasterRid } from 'relam/am';
import { describe, expect, test } from 'vitest';
import * as abi from '../../assembly/abi.js';
import { currentHeader, HEADER_URL, renderHeader } from '../../bindings/header/render.js';
import { BUILDS, MODULES, openMemory } from '../support/instances.js';
import { openRaw } from '../support/raw.js';
import { Table } from '../support/table.js';

const header = readFileSync(HEADER_URL, 'utf8').replaceAll('\r\n', '\n');

const WASM_TYPES: Record<string, number[]> = {
  void: [],
  int32_t: [0x7f],
  uint32_t: [0x7f],
  relam_address: [0x7f],
  relam_status: [0x7f],
  int64_t: [0x7e],
  double: [0x7c],
};

const prototypes = Array.from(header.matchAll(/^(\w+) relam_(\w+)\(([^)]*)\);/gm), ([, result, name, list]) => ({
  name: name === 'initialize' ? '_initialize' : name,
  parameters: list.split(',').map((parameter) => parameter.trim().split(' ')[0]),
  result,
}));

/** Whether the engine lets a module import the function with these C types, which it does only if they are its own. */
function hasType(exported: WebAssembly.ImportValue, parameters: string[], result: string): boolean {
  const sized = (bytes: number[]): number[] => [bytes.length, ...bytes];
  const type = [0x60, ...sized(parameters.flatMap((name) => WASM_TYPES[name])), ...sized(WASM_TYPES[result])];
  const [typeSection, importSection] = [sized([1, ...type]), sized([1, 1, 0x6d, 1, 0x66, 0, 0])];
  const bytes = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, ...typeSection, 2, ...importSection);
  try {
    new WebAssembly.Instance(new WebAssembly.Module(bytes), { m: { f: exported } });
    return true;
  } catch (error) {
    if (error instanceof WebAssembly.LinkError) return false;
    throw error;
  }
}

const plain = (name: string): string => name.replaceAll('_', '').toLowerCase();

test('the committed header is what `npm run header` writes', () => {
  expect(header).toBe(currentHeader());
});

test('it has every member of every enum, with its number, under a name of its own', () => {
  const declared = Array.from(header.matchAll(/^ {2}RELAM_(\w+) = (-?\d+),/gm), ([, name, value]) => [name, value]);
  const members = Object.entries(abi).flatMap(([group, values]) =>
    Object.entries(values)
      .filter(([, value]) => typeof value === 'number')
      .map(([name, value]) => `${plain(group + name)} ${value}`),
  );
  expect(declared.map(([name, value]) => `${plain(name)} ${value}`).sort()).toEqual(members.sort());
  expect(new Set(declared.map(([name]) => name)).size).toBe(members.length);
});

test.each([
  ['relation', MasterRid.Relations],
  ['domain', MasterRid.Domains],
  ['name', MasterRid.Names],
  ['attribute', MasterRid.Attributes],
  ['rule', MasterRid.Rules],
  ['object', MasterRid.Objects],
])('struct relam_%s_tuple is laid out as its master relation is', (kind, rid) => {
  const { domains, codec } = Table.open(openMemory(), rid);
  const [body] = header.split(`struct relam_${kind}_tuple {`)[1].split('};');
  const offsets = new Map<string, number>();
  let end = 0;
  for (const [, bits, name] of body.matchAll(/int(\d+)_t (\w+);/g)) {
    const size = Number(bits) / 8;
    const offset = Math.ceil(end / size) * size;
    offsets.set(plain(name.replace(/_offset$/, '')), offset);
    end = offset + size;
  }
  expect(domains.map(({ name }) => offsets.get(plain(name)))).toEqual(domains.map(({ offset }) => offset));
  expect(header).toContain(`#define RELAM_${kind.toUpperCase()}_TUPLE_LENGTH ${codec.tupleLength}\n`);
});

describe.each(BUILDS)('the %s module', (build) => {
  test('exports its memory and the functions of the header, one for each routine, and imports only WASI', () => {
    const names = WebAssembly.Module.exports(MODULES[build]).map(({ name }) => name);
    expect(names.sort()).toEqual(['memory', ...prototypes.map(({ name }) => name)].sort());
    expect(names).toEqual(expect.arrayContaining(Object.values(abi.Routine).filter((key) => typeof key === 'string')));
    const imported = WebAssembly.Module.imports(MODULES[build]).map(({ module }) => module);
    expect(new Set(imported)).toEqual(new Set(['wasi_snapshot_preview1']));
  });

  test('has the signatures of the header', () => {
    const { core } = openRaw(build);
    expect(
      prototypes.filter(({ name, parameters, result }) => !hasType(Reflect.get(core, name), parameters, result)),
    ).toEqual([]);
    expect(hasType(core.DELETE, ['int32_t', 'double'], 'relam_status')).toBe(false);
  });
});

describe('the generator', () => {
  const exportsOf = (...lines: string[]): string => ['export interface CoreExports {', ...lines, '}'].join('\n');

  test('takes up a new enum and a new export, with their comments', () => {
    const text = renderHeader(
      '/** Kinds. */\nexport enum JoinKind {\n  // Aside.\n  /** Keeps all. */\n  LeftOuter = 1,\n}\n',
      exportsOf(
        '  /**',
        '   * One.',
        '   * Two.',
        '   */',
        '  FETCH(',
        '    rowCount: Size,',
        '    operator: bigint,',
        '  ): Status;',
      ),
    );
    expect(text).toContain(
      '/** Kinds. */\nenum relam_join_kind {\n  /** Keeps all. */\n  RELAM_JOIN_KIND_LEFT_OUTER = 1,\n};',
    );
    expect(text).toContain(
      '/**\n * One.\n * Two.\n */\nrelam_status relam_FETCH(uint32_t row_count, int64_t operator_);',
    );
  });

  test('refuses what it cannot put into C', () => {
    expect(() => renderHeader('export enum Flag {\n  Next,\n}\n', '')).toThrow('cannot read: Next,');
    expect(() => renderHeader('', exportsOf('  FETCH(name: string): Status;'))).toThrow('no C type for string');
    expect(() => renderHeader('', exportsOf('  FETCH(name?: Size): Status;'))).toThrow('cannot read');
  });
});
