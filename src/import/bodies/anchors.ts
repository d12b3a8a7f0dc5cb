import { headingsIn } from '../../content/markdown/heading-ids.js';
import { tokensOf } from '../../content/markdown/prose.js';

/** Writes `{#id}` after each heading whose id was another on the old site, so that links to it still arrive. */
export function withOldAnchors(text: string, oldIdOf: (heading: string) => string): string {
  const tokens = tokensOf(text);
  const lines = text.split('\n');
  const places = tokens.filter(({ type }) => type === 'heading_open');
  const uses = new Map<string, number>();
  for (const [index, heading] of headingsIn(tokens).entries()) {
    const { map, markup } = places[index] ?? {};
    const number = map ? map[1] - (markup?.startsWith('#') ? 1 : 2) : -1;
    const line = lines[number];
    const wanted = oldIdOf(heading.text);
    if (!line || /\}\s*$/.test(line) || !/^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_:.-]{0,190}$/u.test(wanted)) continue;
    const repeats = uses.get(wanted) ?? 0;
    uses.set(wanted, repeats + 1);
    const id = repeats === 0 ? wanted : `${wanted}-${repeats}`;
    if (id !== heading.id) lines[number] = `${line.replace(/\s+#*\s*$/, '')} {#${id}}`;
  }
  return lines.join('\n');
}
