import { File } from '../os/file';
import { Path } from '../os/path';

export const databaseFile = new File();
export const databasePath = new Path('the database file');
