import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';

const BY_FIRST_LINE: [names: RegExp, line: string][] = [
  [/\.(xml|xslt?|page|jwc|application|library)$/i, '<?xml version="1.0" encoding="windows-1251"?>'],
  [/\.(properties|ya?ml)$/i, '# encoding: windows-1251'],
  [/\.[cm]?[jt]sx?$/i, '// encoding: windows-1251'],
  [/\.vm$/i, '## encoding: windows-1251'],
];
const BY_MAP =
  'name its encoding in config.xml, as in <character-encoding-map path="/*"><template-encoding>windows-1251</template-encoding></character-encoding-map>';

function howToDeclare(name: string): string {
  const line = BY_FIRST_LINE.find(([names]) => names.test(name))?.[1];
  if (line) return `name its encoding in the first line, as in ${line}`;
  // A map does not reach the templates of components.
  return /\.html?$/i.test(name)
    ? `start it with a comment such as <!-- encoding: windows-1251 -->, or ${BY_MAP}`
    : BY_MAP;
}

/** `place` is the first byte that is not UTF-8. */
export function undeclaredEncoding(place: Place): SiteError {
  const { name } = place.source;
  const message = `${name} is not UTF-8 and declares no other encoding, so windows-1252 is assumed`;
  return new SiteError('encoding-not-declared', message, {
    place,
    hint: `Save it as UTF-8, or ${howToDeclare(name)}.`,
  });
}
