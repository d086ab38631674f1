import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PAGES } from '../support/pages.js';
import { compile, ROOT } from './compiler.js';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');

/** A line that must not compile, and what the compiler must say of it. */
const MISTAKES = [
  ['parts.restrict((p) => p.wieght.gt(15))', /'wieght' does not exist.*Did you mean 'weight'\?/],
  ["parts.project('nmae')", /'"nmae"' is not assignable to parameter of type 'NameOf<\{ name: string/],
  ["parts.project('name').orderBy('weight')", /'"weight"' is not assignable to parameter of type '"name"'/],
  ["parts.rename({ name: 'title', nmae: 'x' })", /there is no domain of this name": "nmae"/],
  ["parts.summarize(['nmae'], () => ({}))", /'"nmae"' is not assignable to type 'NameOf<\{ name: string/],
  ["parts.index('i', { on: ['nmae'] })", /'"nmae"' is not assignable to type 'NameOf<\{ name: string/],
  ["db.relation('r', { domains: { id: t.text() }, key: ['di'] })", /'"di"' is not assignable to type '"id"'/],
  ["db.relation('r', { domains: { id: t.text }, key: ['id'] })", /is not assignable to type 'Type</],
  ['parts.restrict((p) => p.name.gt(15))', /'number' is not assignable to parameter of type 'Operand<string>'/],
  ['parts.restrict((p) => p.name.eq(p.weight))', /'Expression<number>' is not assignable to .*'Operand<string>'/],
  ['parts.restrict((p) => p.note.eq(null))', /'null' is not assignable to parameter of type 'Operand</],
  ['parts.restrict((p) => p.weight > 15)', /Operator '>' cannot be applied to types 'Expression<number>' and 'number'/],
  ['parts.restrict((p) => p.weight)', /'Expression<number>' is not assignable to type 'Condition'/],
  ['parts.extend((p) => ({ x: p.name.add(1) }))', /this needs a number/],
  ['parts.extend((p) => ({ x: p.weight.lower() }))', /this needs text/],
  ['parts.summarize([], (p) => ({ x: sum(p.name) }))', /this needs a number/],
  ["parts.join(suppliers, { weight: 'sno' })", /rename this domain, which both sides have": "name"/],
  ['parts.leftJoin(suppliers, (p, s) => p.weight.eq(s.sno))', /rename this domain, which both sides have": "name"/],
  ['parts.product(suppliers)', /rename this domain, which both sides have": "name"/],
  ["parts.join(shipments, { pno: 'qty' })", /'"qty"' is not assignable to type '"part"/],
  ["parts.join(shipments, { pon: 'part' })", /'pon' does not exist/],
  ["parts.join(shipments.rename({ qty: 'name' }))", /this domain has a different type on each side": "name"/],
  ["parts.semiJoin(shipments.rename({ qty: 'name' }))", /this domain has a different type on each side": "name"/],
  ["parts.project('name').union(suppliers)", /only one side has this domain": "sno"/],
  ['parts.divide(suppliers)', /only the divisor has this domain": "sno"/],
  ['parts.extend(() => ({ name: 1 }))', /there is already a domain of this name": "name"/],
  ["parts.rename({ pno: 'name' })", /there is already a domain of this name": "name"/],
  ["parts.insert({ pno: 'P1', name: 'Nut' })", /Property 'weight' is missing/],
  ["shipments.insert({ part: 'P1', cents: 1 })", /'number' is not assignable to type 'bigint'/],
  ["parts.get({ name: 'Nut' })", /'name' does not exist in type '\{ pno: string; \}'/],
  ["parts.update((p) => p.weight.gt(1), { pno: 'P2' })", /'pno' does not exist/],
  ['db.transaction(async () => {})', /a transaction cannot be async; use db.begin\(\)/],
  [
    "db.prepare({ n: t.int32() }, (p) => parts.limit(p.n)).toArray({ n: '1' })",
    /'string' is not assignable to type 'number'/,
  ],
];

/** The README's and the docs' blocks that use the typed layer, each named for its place. */
function samples(): Record<string, string> {
  const blocks = PAGES.flatMap((page) =>
    Array.from(read(page).matchAll(/^```ts\n(.*?)^```/gms), ([, code], index) => [
      `${page.replaceAll('/', '-')}-${index + 1}.ts`,
      code,
    ]),
  );
  return Object.fromEntries(blocks.filter(([, code]) => code.includes("from 'relam'")));
}

test('row types flow through every operator, samples compile, and mistakes get messages that can be read', () => {
  const imports = "import { sum, t } from 'relam'; import { db, parts, shipments, suppliers } from './shop.js';";
  const diagnostics = compile({
    ...samples(),
    'shop.ts': read('test/types/shop.ts'),
    'rows.ts': read('test/types/rows.ts'),
    'mistakes.ts': [imports, ...MISTAKES.map(([code]) => `${code};`)].join('\n'),
  });
  expect.soft(diagnostics.filter(({ file }) => file !== 'mistakes.ts')).toEqual([]);
  for (const [index, [code, wanted]] of MISTAKES.entries()) {
    const said = diagnostics.filter(({ file, line }) => file === 'mistakes.ts' && line === index + 2);
    const text = said.map(({ message }) => message).join('\n');
    expect.soft(text, code).toMatch(wanted);
  }
});
