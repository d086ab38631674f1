// No `node:` import and no top-level await, so that it can be bundled for any platform, in any format.

import { everything } from './everything.js';

everything(globalThis.process.argv.at(-1)).then((result) => console.log(JSON.stringify(result)));
