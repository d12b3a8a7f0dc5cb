import path from 'node:path';

/** The path of a file that ships with Pagewright, given from the package's root. */
export const packagePath = (name: string): string => path.resolve(import.meta.dirname, '../..', name);
