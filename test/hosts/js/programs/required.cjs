const { open } = require('relam');
const { loadAm } = require('relam/am');

async function main(path) {
  const am = await loadAm();
  console.log([am.INIT(path), am.BEGIN(path), am.END()].join());
  const db = await open(path, { create: false });
  console.log(String(db.relations().length));
  db.close();
}

main(process.argv[2]);
