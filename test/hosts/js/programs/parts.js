// What the examples for other hosts do, for any JavaScript runtime.

import { Compare, DomainType, Structure, TupleCodec } from 'relam/am';

const TUPLE_LENGTH = 24;
const DOMAINS = [
  { name: 'number', type: DomainType.Integer, key: -1, offset: 0, length: 4 },
  { name: 'name', type: DomainType.Chars, key: 0, offset: 4, length: 12 },
  { name: 'weight', type: DomainType.Real, key: 0, offset: 16, length: 8 },
];
const INIT_FILE_EXISTS = 15209;
const codec = new TupleCodec(DOMAINS, TUPLE_LENGTH);
const out = new Float64Array(3);

export function must(am, status) {
  if (status !== 0) throw new Error(`status ${status}: ${am.lastFailure().cause}`);
}

function ridOf(am) {
  if (am.FINDRID('parts', out) !== 0) must(am, am.CREATE('parts', TUPLE_LENGTH, DOMAINS, 0, Structure.Indexed, out));
  return out[0];
}

export function openParts(am, path, options) {
  const status = path === ':memory:' ? 0 : am.INIT(path);
  if (status !== INIT_FILE_EXISTS) must(am, status);
  must(am, am.BEGIN(path, options));
  ridOf(am);
}

export function addParts(am, text) {
  const rows = text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split(' '))
    .map(([number, name, weight]) => ({ number: Number(number), name, weight: Number(weight) }));
  must(am, am.COPYIN(ridOf(am), codec.encodeBatch(rows), rows.length));
}

/** Also checks the whole database. */
export function listParts(am) {
  const [rid, tuple] = [ridOf(am), new Uint8Array(TUPLE_LENGTH)];
  must(am, am.CHECK([]));
  must(am, am.SETSCAN(rid, Compare.All, 0, 0, null, out));
  let text = '';
  for (let [tid, , code] = out; tid !== 0; [tid, code] = out) {
    must(am, am.GETNEXT(rid, tid, code, tuple, out));
    const { number, name, weight } = codec.decode(tuple);
    text += `${number} ${name} ${weight.toFixed(2)}\n`;
  }
  return text;
}
