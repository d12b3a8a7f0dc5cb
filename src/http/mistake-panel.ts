import type { SiteError } from '../errors/site-error.js';
import { describePlace } from '../errors/source.js';
import { escapeHtml } from '../views/escaping/escapers.js';

const MAX_SHOWN = 20;
const PANEL_STYLE =
  'all:initial;display:block;position:fixed;z-index:2147483647;right:1em;bottom:1em;max-width:min(44em,85vw);' +
  'max-height:40vh;overflow:auto;padding:.6em 1em;border:1px solid #b45309;border-radius:6px;background:#fffbeb;' +
  'color:#451a03;font:14px/1.5 system-ui,sans-serif';
const TITLE_STYLE = 'all:unset;display:list-item;list-style:inside disclosure-open;cursor:pointer;font-weight:600';
const LINE_STYLE = 'all:unset;display:block;margin-top:.3em;overflow-wrap:anywhere';

const asciiHtml = (text: string): string =>
  escapeHtml(text).replace(/[^ -~]/gu, (character) => `&#${character.codePointAt(0)};`);

const lineOf = ({ place, message }: SiteError): string => (place ? `${describePlace(place)} ${message}` : message);

/** Lists what went wrong on a page that was served all the same. It is ASCII, so it fits a page in any encoding. */
export function mistakePanel(mistakes: readonly SiteError[]): string {
  const lines = [...new Set(mistakes.map(lineOf))];
  if (lines.length === 0) return '';
  const shown =
    lines.length > MAX_SHOWN ? [...lines.slice(0, MAX_SHOWN), `and ${lines.length - MAX_SHOWN} more`] : lines;
  const title = `${lines.length} ${lines.length === 1 ? 'mistake' : 'mistakes'} on this page`;
  return (
    `<details id="pagewright-mistakes" lang="en" open style="${PANEL_STYLE}">` +
    `<summary style="${TITLE_STYLE}">${title}</summary>` +
    shown.map((line) => `<p style="${LINE_STYLE}">${asciiHtml(line)}</p>`).join('') +
    '</details>'
  );
}
