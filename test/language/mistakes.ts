import { QueryError } from '../../host/language/error.js';

/** What `read` says of a query that it must refuse, and the part that it points at. */
export function mistakeIn(source: string, read: (source: string) => unknown): { marked: string; message: string } {
  try {
    read(source);
  } catch (error) {
    if (error instanceof QueryError) return { marked: source.slice(error.start, error.end), message: error.message };
    throw error;
  }
  throw new Error(`${source} was accepted`);
}
