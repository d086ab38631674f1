// The module alone, on Node's own WASI, with none of relam's JavaScript. It takes no lock.

import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import { WASI } from 'node:wasi';

const [PREOPENED, INDEXED, ALL, PART_SIZE, DOMAIN_SIZE] = [3, 2, 7, 24, 40];
const path = process.argv[2];
const wasi = new WASI({ version: 'preview1', preopens: { '/': dirname(path) } });
const module = new WebAssembly.Module(readFileSync(new URL(import.meta.resolve('relam/relam.wasm'))));
const instance = new WebAssembly.Instance(module, wasi.getImportObject());
wasi.initialize(instance);

const core = instance.exports;
const view = (address, size) => Buffer.from(core.memory.buffer, address, size);
const [out, part] = [core.ALLOCATE(24), core.ALLOCATE(PART_SIZE)];
const slot = (index) => view(out, 24).readBigInt64LE(index * 8);

function pass(bytes) {
  const address = core.ALLOCATE(bytes.length);
  view(address, bytes.length).set(bytes);
  return [address, bytes.length];
}

function call(routine, ...parameters) {
  const status = core[routine](...parameters);
  if (status !== 0) throw new Error(`status ${status}`);
}

function domain(name, ...typeKeyOffsetLength) {
  const tuple = Buffer.alloc(DOMAIN_SIZE + 8);
  tuple.set(new Uint8Array(Int32Array.of(0, 0, ...typeKeyOffsetLength, DOMAIN_SIZE, name.length).buffer));
  tuple.write(name, DOMAIN_SIZE);
  return tuple;
}

const [file, relation] = [pass(Buffer.from(basename(path))), pass(Buffer.from('parts'))];
if (!existsSync(path)) call('INIT', PREOPENED, ...file);
call('BEGIN', PREOPENED, ...file, 0, 0);
if (core.FINDRID(...relation, out) !== 0) {
  const domains = [domain('number', 2, -1, 0, 4), domain('name', 0, 0, 4, 12), domain('weight', 1, 0, 16, 8)];
  call('CREATE', ...relation, PART_SIZE, ...pass(Buffer.concat(domains)), domains.length, 0n, INDEXED, out);
}
const rid = Number(slot(0));

call('TXBEGIN');
for (const line of (await text(process.stdin)).split('\n').slice(0, -1)) {
  const [[number, name, weight], tuple] = [line.split(' '), view(part, PART_SIZE)];
  tuple.writeInt32LE(Number(number));
  tuple.write(name.padEnd(12), 4);
  tuple.writeDoubleLE(Number(weight), 16);
  call('INSERT', rid, part, PART_SIZE, out);
}
call('TXCOMMIT');
call('END');

call('BEGIN', PREOPENED, ...file, 0, 0);
call('SETSCAN', rid, ALL, 0, 0, 0, 0, out);
let listing = '';
for (let [tid, code] = [slot(0), slot(2)]; tid !== 0n; [tid, code] = [slot(0), slot(1)]) {
  call('GETNEXT', rid, tid, code, part, PART_SIZE, out);
  const tuple = view(part, PART_SIZE);
  listing += `${tuple.readInt32LE()} ${tuple.toString('utf8', 4, 16).trimEnd()} ${tuple.readDoubleLE(16).toFixed(2)}\n`;
}
call('END');
process.stdout.write(listing);
