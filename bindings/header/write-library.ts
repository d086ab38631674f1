// Writes the generated sources of librelam into the build directory that it is given.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { renderFortranDeclarations, renderFortranRoutines } from './fortran.js';
import { renderPrototypes, renderWrappers, wrappedRoutines } from './library.js';
import { currentSources } from './render.js';

const [directory] = process.argv.slice(2);
const [definitions, exports] = currentSources();
const routines = wrappedRoutines(exports);

writeFileSync(join(directory, 'routines.c'), renderWrappers(routines));
writeFileSync(join(directory, 'include/librelam-routines.h'), renderPrototypes(routines));
writeFileSync(join(directory, 'declarations.inc'), renderFortranDeclarations(definitions));
writeFileSync(join(directory, 'routines.inc'), renderFortranRoutines(routines));
