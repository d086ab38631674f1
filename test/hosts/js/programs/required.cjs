const { loadAm } = require('relam/am');

loadAm().then((am) => console.log([am.INIT(process.argv[2]), am.BEGIN(process.argv[2]), am.END()].join()));
