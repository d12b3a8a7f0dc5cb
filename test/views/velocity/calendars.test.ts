import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../../support/site.js';

test.each(['ics', 'vcf'])('the lines of .%s end in CRLF, and are folded between characters', async (type) => {
  const site = await siteWith(pageWith('BEGIN:A\nNOTE:$request.getParameter("q")\nX:a\n b\r\nEND:A\n', type));
  for (const note of ['a'.repeat(70), 'a'.repeat(71), 'é🐕 a'.repeat(60)]) {
    const text = await site.text(`/index.${type}?q=${encodeURIComponent(note)}`);
    expect(text.replaceAll('\r\n ', '')).toBe(`BEGIN:A\r\nNOTE:${note}\r\nX:ab\r\nEND:A\r\n`);
    expect(Math.max(...text.split('\r\n').map((line) => Buffer.byteLength(line)))).toBe(75);
  }
});
