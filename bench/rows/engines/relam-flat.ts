// The flat API, on the file that the typed layer wrote.

import { type Am, Compare, type DomainInfo, loadAm, type RelationInfo, statusText } from 'relam/am';
import type { Engine, Setting } from '../works.js';

function require(status: number): void {
  if (status !== 0) throw new Error(statusText(status));
}

/** `release` and `resume` close and reopen the typed layer's database, since a file has one owner. */
export function flatTasks(
  { data, cacheBytes }: Setting,
  path: string,
  release: () => void,
  resume: () => Promise<void>,
): Engine['tasks'] {
  const out = new Float64Array(3);
  const [key, tuple] = [new Uint8Array(128), new Uint8Array(128)];
  const [keyView, tupleView] = [new DataView(key.buffer), new DataView(tuple.buffer)];
  const encoder = new TextEncoder();
  let am: Am;
  let keyText: Uint8Array;
  let [rid, idOffset, priceOffset] = [0, 0, 0];

  function getColumn(): number {
    let total = 0;
    for (const id of data.probes) {
      if (typeof id === 'number') keyView.setInt32(idOffset, id, true);
      else keyView.setInt32(idOffset + 4, encoder.encodeInto(id, keyText).written, true);
      require(am.FINDTID(rid, key, out));
      require(am.GET(rid, out[0], tuple));
      total += tupleView.getFloat64(priceOffset, true);
    }
    return total;
  }

  function scanColumn(): number {
    require(am.SETSCAN(rid, Compare.All, 0, 0, null, out));
    let total = 0;
    for (let tid = out[0], code = out[2]; tid !== 0; tid = out[0], code = out[1]) {
      require(am.GETNEXT(rid, tid, code, tuple, out));
      total += tupleView.getFloat64(priceOffset, true);
    }
    return total;
  }

  async function before(): Promise<void> {
    release();
    am ??= await loadAm();
    const info = {} as RelationInfo;
    const domains: DomainInfo[] = [];
    require(am.BEGIN(path, { cacheBytes }));
    require(am.FINDRID('items', out));
    rid = out[0];
    require(am.RTRV_REL_INFO(rid, info) || am.RTRV_DOM_INFO(rid, domains));
    [idOffset, priceOffset] = ['id', 'price'].map((wanted) => domains.find(({ name }) => name === wanted)?.offset ?? 0);
    keyView.setInt32(idOffset, info.tupleLength, true);
    keyText = key.subarray(info.tupleLength);
    scanColumn();
  }

  async function after(): Promise<void> {
    require(am.END());
    await resume();
  }

  return { getColumn: { before, run: getColumn, after }, scanColumn: { before, run: scanColumn, after } };
}
