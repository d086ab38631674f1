import { writeFileSync } from 'node:fs';
import { currentHeader, HEADER_URL } from './render.js';

writeFileSync(HEADER_URL, currentHeader());
