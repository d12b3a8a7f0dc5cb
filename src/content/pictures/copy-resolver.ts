import { encodePath } from '../../urls/paths.js';
import type { XmlElement } from '../../xml/xml-element.js';
import type { Answer } from '../../exchange/answer.js';
import type { Exchange } from '../../exchange/exchange.js';
import { lookUpPath } from '../../routing/path-lookup.js';
import type { LookupSettings, PathResolver } from '../../routing/lookup.js';
import type { CopyStore } from './copy-store.js';
import { copyWidthsOf, isPicturePath, parseCopyPath, type Original } from './original.js';
import type { ImageSettings } from './pictures.js';
import { withoutLocation } from './without-location.js';

async function answerWithCopy(
  store: CopyStore,
  original: Original,
  width: number,
  exchange: Exchange,
): Promise<Answer> {
  const copy = await store.copyOf(original, width);
  return {
    status: exchange.status,
    type: copy ? 'image/webp' : exchange.route.contentType,
    file: copy ?? withoutLocation(original.file),
  };
}

/** Gives a copy's path the route of its original, so that guards and headers see the original. */
export function copyResolver(
  element: XmlElement,
  { widths, originalOf }: ImageSettings,
  store: CopyStore,
  lookupSettings: () => LookupSettings,
): PathResolver {
  return (path, wanted) => {
    const asked = parseCopyPath(path);
    if (!asked || !widths.includes(asked.width) || !isPicturePath(asked.original)) return undefined;
    const settings = lookupSettings();
    const { locales, basePath, staticFolder } = settings;
    // `path` has lost its language prefix, which may also be the name of a static folder.
    const paths = new Set([asked.original, locales.prefixed(asked.original, wanted)]);
    // A picture may have translations, and the fingerprint says which one the page showed.
    for (const locale of new Set([wanted, ...locales.all])) {
      for (const candidate of paths) {
        const found = lookUpPath(basePath + encodePath(candidate), 'GET', locale, settings);
        if (found.refusal) return found;
        const original = found.staticFile && !found.endpoint ? originalOf(found.staticFile) : undefined;
        if (original?.fingerprint !== asked.fingerprint) continue;
        const width = copyWidthsOf(original, widths).get(asked.width);
        if (width === undefined) return undefined;
        // An immutable file's links are not resolved for it, and the guards of a link's target must apply.
        const real = found.isImmutable ? [] : [staticFolder.root.pathOf(original.file)];
        return {
          ...found,
          named: found.named ?? (locale === wanted ? undefined : locale),
          via: [...(found.via ?? [found.path]), ...real, path],
          isImmutable: true,
          endpoint: {
            kind: 'generated',
            element,
            answer: (exchange) => answerWithCopy(store, original, width, exchange),
          },
        };
      }
    }
    return undefined;
  };
}
