// The relations that the other files here are compiled against. None of them is run.

import { open, t } from 'relam';

export const db = await open(':memory:');

export const parts = db.relation('parts', {
  domains: { pno: t.text(), name: t.text(), weight: t.float64(), note: t.text().nullable() },
  key: ['pno'],
});

export const shipments = db.relation('shipments', {
  domains: { id: t.integer().autoNumber(), part: t.text(), qty: t.int32().default(1), cents: t.int64() },
  key: ['id'],
});

export const suppliers = db.relation('suppliers', { domains: { sno: t.int16(), name: t.text() }, key: ['sno'] });

export const odd = db.relation('odd', {
  domains: {
    2024: t.int32(),
    'P#': t.text(),
    'Cost Total $': t.float32(),
    ['__proto__']: t.boolean(),
    constructor: t.text().nullable(),
  },
  key: ['2024'],
});
