import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { serveCommand } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { serveFolder } from '../support/site.js';

const manual = readFileSync(path.join(project, 'docs/guides/extending.md'), 'utf8');
const FILES: Record<string, string> = Object.fromEntries(
  [...manual.matchAll(/^`([\w./-]+)`\n\n```\w*\n([^]*?)^```/gm)].map(([, name, content]) => [name, content]),
);
const ORIGIN = { origin: 'https://app.example.com' };

test('the examples run', async () => {
  const site = await serveFolder(
    folderWith({
      ...FILES,
      'config.xml': FILES['config.xml'].replace('"100"', '"4"'),
      'pages/note.xml': '<page><template>note</template></page>',
      'templates/note.html': '$content.get("note.html")',
      'content/note.md': '[Dogs](https://example.com/)[^1]\n\n[^1]: And cats.',
    }),
  );
  const note = await site.text('/note.html');
  expect(note).toContain('<a href="https://example.com/" rel="external">');
  expect(note).toMatch(/class="footnote-item"><p>And cats/);
  expect(await site.text('/')).toContain('A lead costs 12.00.');
  expect((await site.get('/', ORIGIN)).headers.get('access-control-allow-origin')).toBe(ORIGIN.origin);
  expect(site.log.at(-1)).toMatchObject({ cached: true });
  const preflight = { method: 'OPTIONS', headers: { ...ORIGIN, 'access-control-request-method': 'PUT' } };
  expect((await site.request('/', preflight)).status).toBe(204);
  expect((await site.get('/')).status).toBe(200);
  const refused = await site.get('/');
  expect([refused.status, refused.headers.has('retry-after')]).toEqual([429, true]);
});

test('middleware runs in every worker', async () => {
  const server = await serveCommand([folderWith(FILES), '--port', '0', '--workers', '2']);
  for (let count = 0; count < 4; count++) {
    expect((await server.get('/', ORIGIN)).headers.get('access-control-allow-origin')).toBe(ORIGIN.origin);
  }
});
