import { readFileSync, writeFileSync } from 'node:fs';
import { ABI_PAGE_URL, withExportTable } from './export-table.js';
import { currentHeader, currentSources, HEADER_URL } from './render.js';

writeFileSync(HEADER_URL, currentHeader());
writeFileSync(ABI_PAGE_URL, withExportTable(readFileSync(ABI_PAGE_URL, 'utf8'), currentSources()[1]));
