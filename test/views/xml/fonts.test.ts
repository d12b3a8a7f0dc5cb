import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { readXml } from '../../../src/xml/read-xml.js';
import { withFonts } from '../../../src/views/xml/output/fo-fonts.js';
import { installed } from '../../support/installed.js';
import { siteWith } from '../../support/site.js';
import { fo, page } from './stylesheet-pages.js';

/** A copy of DejaVu Serif under a family name that no machine has. Names are stored in one byte a letter and in two. */
function renamedFont(): Buffer {
  const wide = (name: string) => [...name].join('\0');
  const font = readFileSync('/usr/share/fonts/truetype/dejavu/DejaVuSerif.ttf', 'latin1');
  return Buffer.from(font.replaceAll('DejaVu', 'Snails').replaceAll(wide('DejaVu'), wide('Snails')), 'latin1');
}

test('a PDF embeds named fonts, falls back for other letters, and logs a letter that no font has', async (context) => {
  installed(context, { binary: 'fop', debianPackage: 'fop' });
  const pdftotext = installed(context, { binary: 'pdftotext', debianPackage: 'poppler-utils' });
  const blocks = `<block font="bold 12pt 'DejaVu Sans Mono'">Łódź</block>
<block>Plain Привет <character character="Ж"/></block><block font-family="Snails Serif">Győr</block>
<block font-family="Nowhere">ř&#x378;</block>`;
  const site = await siteWith({
    ...page('a', fo(blocks), 'pdf'),
    'fonts/old café/a b.TTF': renamedFont(),
    'fonts/broken.ttf': 'no font',
  });
  const input = Buffer.from(await (await fetch(`${site.origin}/a.pdf`)).arrayBuffer());
  const text = execFileSync(pdftotext, ['-', '-'], { input }).toString();
  expect(text.trim().split(/\s+/)).toEqual(['Łódź', 'Plain', 'Привет', 'Ж', 'Győr', 'ř#']);
  for (const font of ['+DejaVuSansMono-Bold', '+SnailsSerif', '/Helvetica']) expect(input.includes(font)).toBe(true);
  expect(site.logText).toContain('a PDF shows # for \u0378 (U+0378):');
  expect(site.logText).toContain('the font fonts/broken.ttf is left out');
});

test('no font is read for text that the standard fonts have', async () => {
  const text = '<block font-family="serif,Symbol">Café – “5 €”\u200b</block>';
  const faces = vi.fn();
  expect(await withFonts(readXml({ name: 'fo', text }), faces)).toEqual({ objects: text });
  expect(faces).not.toHaveBeenCalled();
});
