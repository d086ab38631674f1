import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { QueryError } from '../../host/language/error.js';
import { parse } from '../../host/language/parser.js';
import type { Expression } from '../../host/language/syntax.js';
import { mistakeIn } from './mistakes.js';

function shapeOf(node: Expression): string {
  if (node.kind === 'literal') return typeof node.value === 'string' ? `'${node.value}'` : String(node.value);
  if (node.kind === 'operation') return `${node.operator}(${node.operands.map(shapeOf).join(' ')})`;
  if (node.kind === 'call') return `${node.callee.name}[${node.operands.map(shapeOf).join(' ')}]`;
  return node.kind === 'parameter' ? `$${node.name}` : node.name;
}

function condition(text: string): string {
  const [stage] = parse(`r | restrict ${text}`).pipeline.stages;
  return stage.kind === 'restrict' ? shapeOf(stage.condition) : stage.kind;
}

test.each([
  ['a or b and not c = 1', 'or(a and(b not(eq(c 1))))'],
  ['a - b - c * -d % 2 >= -3', 'ge(sub(sub(a b) mod(mul(c neg(d)) 2)) -3)'],
  ['(a + b) / 2 <> 1.5e3', 'ne(div(add(a b) 2) 1500)'],
  ['a between 1 and 2 and b NOT IN (1, $p)', 'and(between(a 1 2) not(in(b 1 $p)))'],
  ['a is null or b is not null', 'or(isNull(a) not(isNull(b)))'],
  [`"Cost ""Total"" $" = 'it''s' -- why\n`, `eq(Cost "Total" $ 'it's')`],
  ['lower(größe) == 名前', 'eq(lower[größe] 名前)'],
  ['a = -9223372036854775808', 'eq(a -9223372036854775808)'],
  ['in in (and) and "not" = true', 'and(in(in and) eq(not true))'],
])('%s', (text, shape) => expect(condition(text)).toBe(shape));

test('no keyword is kept from being a name', () => {
  expect(
    parse('order | summarize by = sum(count), count() by by, order | order by desc, desc | into into'),
  ).toMatchObject({
    pipeline: {
      relation: { name: 'order' },
      stages: [
        {
          assignments: [{ target: { name: 'by' } }, { target: { name: 'count' } }],
          by: [{ name: 'by' }, { name: 'order' }],
        },
        {
          keys: [
            { value: { name: 'by' }, isDescending: true },
            { value: { name: 'desc' }, isDescending: false },
          ],
        },
      ],
    },
    into: { relation: { name: 'into' } },
  });
});

describe('a mistake has a place and, where there is one, a remedy', () => {
  test.each([
    ['r | restict a', 'restict', 'did you mean restrict?'],
    ['r | where a', 'where', 'did you mean restrict?'],
    ['r | restrict a = 1 adn b', 'adn', 'did you mean and?'],
    ['r | restrict a && b', '&&', 'did you mean and?'],
    ['r | order a dsec', 'dsec', 'did you mean desc?'],
    ["r | restrict a = 'x", "'", 'never closed'],
    ['r | project 2020a', '2020a', 'double quotes'],
    ['r | limit -1', '-', 'a count of rows'],
    ['r | limit 1.5', '1.5', 'a count of rows'],
    ['r | restrict a = 9223372036854775808', '9223372036854775808', 'does not fit in 64 bits'],
    ["r | restrict a = x'abc'", "x'abc'", 'hexadecimal'],
    ['r | union (s | into t)', 'into', 'only end the whole query'],
    ["r | restrict a like 'T%'", 'like', 'startsWith'],
    ["r | restrict a not like 'T%'", 'like', 'startsWith'],
    ['select * from r', 'select', 'not SQL'],
    ['r |', '', 'the query ends'],
    ['', '', 'expected a relation'],
  ])('%s', (source, marked, message) => {
    expect(mistakeIn(source, parse)).toEqual({ marked, message: expect.stringContaining(message) });
  });
});

test.each([
  ['brackets', `r | restrict ${'('.repeat(40_000)}`, 'nests at most 64'],
  ['negations', `r | restrict ${'not '.repeat(20_000)}a`, 'nests at most 64'],
  ['signs', `r | restrict ${'- '.repeat(20_000)}a`, 'nests at most 64'],
  ['calls', `r | restrict ${'f('.repeat(20_000)}`, 'nests at most 64'],
  ['pipelines', '('.repeat(40_000), 'nests at most 64'],
  ['operators', `r | restrict a${' + a'.repeat(20_000)}`, 'at most 200 operators'],
  ['stages', `r${' | limit 1'.repeat(101)}`, 'at most 100 stages'],
  ['characters', ' '.repeat(100_001), 'at most 100,000 characters'],
])('too many %s are refused', (_, source, message) => {
  expect(mistakeIn(source, parse).message).toContain(message);
});

test('any text is parsed, or refused at a place inside it', () => {
  const pieces =
    `r | | | ( ) , = < - * " ' $p 1 1.5 x'00' -- ; restrict project extend rename join union summarize order limit
    closure into on by as key not in is null between and or desc count`.split(/\s+/);
  const word = fc.oneof(
    { weight: 20, arbitrary: fc.constantFrom(...pieces) },
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  fc.assert(
    fc.property(fc.constantFrom('', 'r | ', 'r | restrict '), fc.array(word, { maxLength: 12 }), (start, words) => {
      const source = start + words.join(' ');
      try {
        expect(parse(source).pipeline.relation.end).toBeLessThanOrEqual(source.length);
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
        expect(error.start >= 0 && error.start <= error.end && error.end <= source.length).toBe(true);
      }
    }),
    { numRuns: 5000, seed: 1 },
  );
});
