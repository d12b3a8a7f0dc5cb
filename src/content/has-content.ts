// What `check` asks of a repository, without reading an entry.
import { segmentsOf } from '../urls/paths.js';
import { INDEX_STAND_INS } from './addresses/url-rules.js';
import { storedPathsFor } from './entries/kinds.js';
import type { ContentRepository } from './repository.js';

/** Whether any language has it. Only a folder is looked into, so any other store is taken to have everything. */
export function hasContent({ files, settings }: ContentRepository, path: string): boolean {
  if (!files) return true;
  const name = segmentsOf(path)?.join('/');
  const names = name ? settings.locales.all.flatMap((locale) => locale.pathsFor(name)) : [];
  return names.flatMap(storedPathsFor).some((stored) => files.root.find(stored));
}

/** Throws unless the page at `stem` has content for one of its types. */
export function requireOwnContent(repository: ContentRepository, stem: string, types: string[]): void {
  const standIns = repository.settings.urls.elements.length > 0 ? INDEX_STAND_INS : [];
  const stems = [stem, ...standIns.map((name) => stem.replace(/(?<=^|\/)index$/, name))];
  if (!types.some((type) => stems.some((name) => hasContent(repository, `${name}.${type}`))))
    throw repository.notFound(`${stem}.${types[0]}`);
}
