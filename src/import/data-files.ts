import { readCsv } from '../content/entries/csv.js';
import type { OldFolder } from './old-folder.js';
import { merged, type Fields } from './values.js';

/** The data files below a folder as one object, in which `a/b.yml` is `a.b`. */
export function dataIn(folder: OldFolder, prefix: string): Fields {
  return folder
    .under(prefix)
    .filter((name) => /\.(json|ya?ml|csv)$/.test(name))
    .map((name) => {
      const file = prefix + name;
      const data = folder.unlessBroken(file, () =>
        name.endsWith('.csv') ? readCsv(folder.source(file), true) : folder.data(file),
      );
      // Pages that print its values get them, but the file itself stays behind.
      folder.used.delete(file);
      return name
        .replace(/\.\w+$/, '')
        .split('/')
        .reduceRight((inner, key) => ({ [key]: inner }), data) as Fields;
    })
    .reduce(merged, {});
}
