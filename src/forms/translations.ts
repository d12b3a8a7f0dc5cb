import { existsSync, readFileSync } from 'node:fs';
import { packagePath } from '../files/package-path.js';
import { memoize } from '../lazy/memoize.js';
import { parseProperties, type Property } from '../java/properties.js';

/** The built-in form messages in a locale's language, read on first use. Empty if the package has none. */
export const translationsFor = memoize((locale): ReadonlyMap<string, Property> => {
  const { language, script } = new Intl.Locale(locale).maximize();
  const file = [`${language}-${script}`, language]
    .map((tag) => packagePath(`src/forms/translations/${tag}.properties`))
    .find(existsSync);
  return file ? parseProperties({ name: file, text: readFileSync(file, 'utf8') }) : new Map();
});
