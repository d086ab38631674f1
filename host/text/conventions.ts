// What the importer leaves in a database for the language and the command to find.

/** The key of a relation that was imported without one. */
export const ROW_NUMBER = '_row';

/** The attribute of a timestamp domain that holds the pattern in which its times came. */
export const PATTERN_ATTRIBUTE = 'format';
