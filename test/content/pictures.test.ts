import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { randomBytes } from 'node:crypto';
import { crc32, deflateSync } from 'node:zlib';
import readExif from 'exif-reader';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readHeader } from '../../src/content/pictures/picture-header.js';
import { runCommand } from '../support/command.js';
import { folderWith, type Files } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const blank = (width: number, height: number, background = 'red') =>
  sharp({ create: { width, height, channels: 3, background } });
const photo = await blank(100, 50).jpeg().toBuffer();
const IMAGES = '<images widths="80 40 160 320"/>';

const blog = (files: Files, config = ''): Files => ({
  ...configWith(IMAGES + config),
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$content.get($page.path)',
  ...files,
});
const trip = { 'content/trip/index.md': '![Sea](sea.jpg)', 'content/trip/sea.jpg': photo };
const copiesIn = (html: string): string[] => html.match(/\/[^\s"]+w\.webp/g) ?? [];

test('a picture gets its size and copies, which are made once and never enlarged', async () => {
  const site = await siteWith(blog(trip, '<base-path>/club</base-path>'));
  const html = await site.text('/club/trip/');
  expect(html.replace(/\.[\da-f]{16}\./g, '.F.')).toContain(
    '<img src="sea.jpg" alt="Sea" width="100" height="50" loading="lazy" srcset="/club/trip/sea.jpg.F.40w.webp 40w, ' +
      '/club/trip/sea.jpg.F.80w.webp 80w, /club/trip/sea.jpg.F.160w.webp 100w" sizes="(max-width: 100px) 100vw, 100px"',
  );
  const urls = copiesIn(html);
  const replies = await Promise.all([...urls, ...urls].map((url) => site.get(url)));
  const sizes = await Promise.all(replies.map(async ({ bytes }) => (await sharp(bytes).metadata()).width));
  expect(sizes).toEqual([40, 80, 100, 40, 80, 100]);
  expect(replies[0].headers.get('content-type')).toBe('image/webp');
  expect(replies[0].headers.get('cache-control')).toBe('public, max-age=31536000, immutable');
  for (const width of ['41', '040', '320'])
    expect((await site.get(urls[0].replace('.40w', `.${width}w`))).status).toBe(404);

  const store = path.join(site.folder, 'data/pictures/v1');
  const stored = () => readdirSync(store).map((name) => statSync(path.join(store, name)).ino);
  const before = stored();
  expect((await (await serveFolder(site.folder)).get(urls[0])).status).toBe(200);
  expect(before).toHaveLength(3);
  expect(stored()).toEqual(before);
  site.remove('data/pictures');
  expect((await site.get(urls[0])).bytes).toEqual(replies[0].bytes);
});

test('a copy is upright and has no location', async () => {
  const exif = { IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '51/1 30/1 0/1' } };
  const turned = await blank(100, 50).withExif(exif).withMetadata({ orientation: 6 }).jpeg().toBuffer();
  const site = await siteWith(blog({ 'content/a.md': '![](</é, b.JPG>)', 'static/é, b.JPG': turned }));
  const html = await site.text('/a.html');
  expect(html).toContain('width="50" height="100"');
  const copy = await sharp((await site.get(copiesIn(html)[0])).bytes).metadata();
  expect([copy.width, copy.height, copy.exif, copy.xmp]).toEqual([40, 80, undefined, undefined]);
});

const XMP = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" exif:GPSLatitude="51,30N">
<exif:GPSLongitude>7,11E</exif:GPSLongitude></rdf:Description></rdf:RDF></x:xmpmeta>`;
// The latitude's first number is ABCD in ASCII.
const located = (side: number) =>
  sharp(randomBytes(side * side * 3), { raw: { width: side, height: side, channels: 3 } })
    .withExif({ IFD0: { Artist: 'Mia' }, IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '1094861636/100000001 30/1 0/1' } })
    .withXmp(XMP);
const LATITUDE = /ABCD|DCBA|51,30N|7,11E/;

test.each([
  ['jpeg', 20],
  ['avif', 20],
  ['png', 20],
  // Large enough to be streamed, and WebP has its metadata at the end.
  ['webp', 500],
] as const)('a %s beside content loses its location and nothing else', async (format, side) => {
  const bytes = await located(side)
    .toFormat(format, { lossless: format === 'webp' })
    .toBuffer();
  const name = `a.${format}`;
  const site = await siteWith({
    ...blog({ 'content/a.md': `![](${name})`, [`content/${name}`]: bytes, [`static/own/${name}`]: bytes }),
    ...configWith(''),
  });
  const sent = (await site.get(`/${name}`)).bytes;
  expect(bytes.toString('latin1')).toMatch(LATITUDE);
  expect(sent.toString('latin1')).not.toMatch(LATITUDE);
  const { exif, xmp } = await sharp(sent).metadata();
  expect(String(xmp)).not.toMatch(LATITUDE);
  const { Image, GPSInfo = {} } = readExif(exif!);
  expect([Image?.Artist, GPSInfo]).toEqual(['Mia', {}]);
  expect((await sharp(sent).raw().toBuffer()).equals(await sharp(bytes).raw().toBuffer())).toBe(true);
  expect((await site.get(`/${name}`, { range: 'bytes=101-' })).bytes.equals(sent.subarray(101))).toBe(true);
  expect((await site.get(`/own/${name}`)).bytes.equals(bytes)).toBe(true);
  if (format !== 'png') return;
  const start = sent.indexOf('eXIf');
  const end = start + 4 + sent.readUInt32BE(start - 4);
  expect(sent.readUInt32BE(end)).toBe(crc32(sent.subarray(start, end)));
});

test('a PNG loses each text chunk that has a location packed into it, and keeps the others', async () => {
  const { exif } = await sharp(await located(20).jpeg().toBuffer()).metadata();
  const profile = `\nexif\n     ${exif!.length}\n${exif!.toString('hex').replace(/.{72}/g, '$&\n')}\n`;
  const chunks = [
    ['zTXtRaw profile type exif\0\0', deflateSync(profile)],
    ['tEXtRaw profile type APP1\0', Buffer.from(profile)],
    ['iTXtXML:com.adobe.xmp\0\x01\0\0\0', deflateSync(XMP)],
    ['zTXtAuthor\0\0', deflateSync('Mia')],
  ] as const;
  const numberOf = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const written = chunks.flatMap(([head, data]) => {
    const chunk = Buffer.concat([Buffer.from(head), data]);
    return [numberOf(chunk.length - 4), chunk, numberOf(crc32(chunk))];
  });
  const plain = await blank(20, 20).png().toBuffer();
  const bytes = Buffer.concat([plain.subarray(0, 33), ...written, plain.subarray(33)]);
  const site = await siteWith(blog({ 'content/a.md': '![](a.png)', 'content/a.png': bytes }));
  const sent = (await site.get('/a.png')).bytes;
  expect(chunks.map(([, data]) => sent.includes(data))).toEqual([false, false, false, true]);
  expect(await sharp(sent).raw().toBuffer()).toEqual(await sharp(plain).raw().toBuffer());
});

test('nor has an export or a writable folder a location', async () => {
  const bytes = await located(20).jpeg().toBuffer();
  const club = '<repository name="club"><write-allowed>true</write-allowed><public path="/*"/></repository>';
  const files = { ...trip, 'content/trip/sea.jpg': bytes, 'club/b.jpg': bytes };
  const site = await siteWith(blog(files, `<repository name="content"/>${club}`));
  await runCommand(['build', '--out', 'out'], { cwd: site.folder });
  for (const sent of [(await site.get('/b.jpg')).bytes, readFileSync(path.join(site.folder, 'out/trip/sea.jpg'))]) {
    expect(sent).toHaveLength(bytes.length);
    expect(sent.toString('latin1')).not.toMatch(LATITUDE);
  }
});

test('a cached page follows its picture, and a draft takes the copies with it', async () => {
  const site = await siteWith(blog(trip));
  const [old] = copiesIn(await site.text('/trip/'));
  await site.get('/trip/');
  site.writeNow({ 'content/trip/sea.jpg': await blank(60, 60).jpeg().toBuffer() });
  const html = await site.text('/trip/');
  expect(html).toContain('width="60" height="60"');
  expect([(await site.get(old)).status, (await site.get(copiesIn(html)[0])).status]).toEqual([404, 200]);
  site.writeNow({ 'content/trip/index.md': '---\ndraft: true\n---\n![Sea](sea.jpg)' });
  expect((await site.get(copiesIn(html)[0])).status).toBe(200);
  expect((await site.get(copiesIn(html)[0], { 'x-forwarded-for': '192.0.2.7' })).status).toBe(404);
});

test.each([
  ['/trip/index.html', '/trip/sea.jpg'],
  ['/b.jpg', '/b.jpg'],
  ['/b.jpg', '/link.jpg'],
])('the guard of %s covers the copies of %s', async (guarded, picture) => {
  const folder = folderWith(
    blog(
      {
        ...trip,
        ...pageWith(`#picture("${picture}", "")`),
        'static/b.jpg': photo,
        'actions/Guard.ts': `export default ({ koa }) => { if (!koa.get('x-member')) koa.throw(403); };`,
      },
      `<path-action path="${guarded}" name="Guard"/>`,
    ),
  );
  symlinkSync('b.jpg', path.join(folder, 'static/link.jpg'));
  const site = await serveFolder(folder);
  const [url] = copiesIn(await site.text('/'));
  expect((await site.get(url, { 'x-member': '1' })).headers.get('cache-control')).toMatch(/^private.*immutable/);
  expect((await site.get(url)).status).toBe(403);
});

test('copies work under a language prefix, also where it is a static folder', async () => {
  const files = { ...trip, 'content/a.md': '![](/fr/b.jpg)', 'static/fr/b.jpg': photo };
  const site = await siteWith(blog(files, '<locales default="en" urls="prefix">en fr</locales>'));
  for (const page of ['/fr/trip/', '/a.html'])
    expect((await site.get(copiesIn(await site.text(page))[0])).headers.get('content-type')).toBe('image/webp');
});

test("an author's attributes win, and SVG and animations are left alone", async () => {
  const frames = await Promise.all(['red', 'blue'].map((colour) => blank(50, 50, colour).png().toBuffer()));
  const animation = () => sharp(frames, { join: { animated: true } });
  const plain = '<img src="/b.gif"><img src="/c.webp"><img src="/d.svg"><img src="https://example.org/a.jpg">';
  const site = await siteWith(
    blog({
      'content/a.md': `<img src="/a.jpg" width=30 loading="eager"><img srcset="/a.jpg 2x" src="/a.jpg" />${plain}`,
      'static/a.jpg': photo,
      'static/b.gif': await animation().gif().toBuffer(),
      'static/c.webp': await animation().webp().toBuffer(),
      'static/d.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
    }),
  );
  const html = await site.text('/a.html');
  expect(html).toMatch(/<img src="\/a.jpg" width=30 loading="eager" srcset="[^"]+" sizes="[^"]+, 30px">/);
  expect(html).toContain(`<img srcset="/a.jpg 2x" src="/a.jpg" width="100" height="50" loading="lazy" />${plain}`);
});

test('a huge or damaged picture gets one message and is served as it is', async () => {
  const png = await blank(100, 50).png().toBuffer();
  const [huge, cut] = [Buffer.from(png), png.subarray(0, png.indexOf('IDAT') + 10)];
  for (const offset of [16, 20]) huge.writeUInt32BE(20_000, offset);
  const files = { 'static/huge.png': huge, 'static/text.png': 'text', 'static/cut.png': cut };
  const site = await siteWith(blog({ ...files, 'content/a.md': '![](huge.png)![](text.png)![](cut.png)' }));
  const urls = copiesIn(await site.text('/a.html'));
  expect(urls).toHaveLength(3);
  for (const url of urls) expect((await site.get(url)).bytes).toEqual(cut);
  expect(site.log.flatMap(({ code }) => code ?? [])).toEqual([
    'picture-too-large',
    'picture-unreadable',
    'picture-unreadable',
  ]);
});

test.each([IMAGES, ''])('#picture reads a path from the entry and keeps data as text, with "%s"', async (images) => {
  const site = await siteWith({
    ...configWith(images),
    'pages/default.xml': '<page/>',
    'templates/basic.html': `#set($e = $content.entry($page.path))#picture($e.image, $e.title)#picture($e.none, "")#picture('x" y="', "")`,
    'content/trip/index.md': `---\nimage: sea.jpg\ntitle: '"><b>$x'\n---\n`,
    'content/trip/sea.jpg': photo,
  });
  const html = await site.text('/trip/');
  expect(html).toMatch(/^<img src="\/trip\/sea.jpg" alt="&quot;&gt;&lt;b&gt;\$x"[^>]*><img src="[^"]+" alt="">$/);
  expect(copiesIn(html)).toHaveLength(images ? 3 : 0);
});

test("#picture in an entry's body publishes the file", async () => {
  const site = await siteWith(
    blog({ ...trip, 'content/trip/index.md': '---\nmerge: true\n---\n#picture("sea.jpg", "Sea")' }),
  );
  const urls = copiesIn(await site.text('/trip/'));
  expect(urls).toHaveLength(3);
  expect((await site.get(urls[0])).status).toBe(200);
});

test('an export has the copies', async () => {
  const cwd = folderWith(blog(trip));
  expect((await runCommand(['build', '--out', 'out'], { cwd })).code).toBe(0);
  const urls = copiesIn(readFileSync(path.join(cwd, 'out/trip/index.html'), 'utf8'));
  const widths = urls.map((url) => readHeader(readFileSync(path.join(cwd, 'out', url)))?.width);
  expect(widths).toEqual([40, 80, 100]);
});

test('without sharp there is one message and plain pictures', async () => {
  const hide = `const M = require('module'), load = M._load;
    M._load = (name, ...rest) => load(name === 'sharp' ? 'sharp-is-absent' : name, ...rest);`;
  const cwd = folderWith({ ...blog(trip), 'hide.cjs': hide });
  const env = { NODE_OPTIONS: '--require ./hide.cjs' };
  const { stdout, stderr } = await runCommand(['build', '--out', 'out'], { cwd, env });
  expect((stdout + stderr).match(/needs the package sharp/g)).toHaveLength(1);
  expect(readFileSync(path.join(cwd, 'out/trip/index.html'), 'utf8')).toMatch(/<img src="sea.jpg" alt="Sea" ?\/?>/);
  expect(existsSync(path.join(cwd, 'data/pictures'))).toBe(false);
});

test('check knows #picture', async () => {
  const cwd = folderWith(pageWith('#picture("/a.jpg", "A")\n#picture("/a.jpg")'));
  const { stdout, stderr } = await runCommand(['check'], { cwd });
  expect(stdout + stderr).toMatch(/basic.html:2.*#picture takes a path/);
  expect(stdout + stderr).not.toContain('basic.html:1');
});

test('headers agree with sharp, and damaged ones never throw', async () => {
  const turned = () => blank(30, 20).withMetadata({ orientation: 8 });
  const kinds = [blank(30, 20).gif(), blank(30, 20).webp(), blank(30, 20).webp({ lossless: true })];
  const samples = await Promise.all(
    [...kinds, turned().png(), turned().webp(), turned().jpeg({ progressive: true })].map((it) => it.toBuffer()),
  );
  for (const bytes of samples)
    expect(readHeader(bytes)).toEqual({ ...(await sharp(bytes).metadata()).autoOrient, isAnimated: false });
  const damage = fc.property(fc.constantFrom(...samples), fc.nat(), fc.nat(255), fc.nat(), (sample, at, byte, end) => {
    const bytes = Buffer.from(sample);
    bytes[at % bytes.length] = byte;
    return readHeader(bytes.subarray(0, end % (bytes.length * 2)))?.width !== 0;
  });
  fc.assert(damage, { seed: 1, numRuns: 500 });
});

test('copies that have long been unused are removed', async () => {
  const first = await siteWith(blog(trip));
  const [used, unused, fresh] = copiesIn(await first.text('/trip/'));
  await Promise.all([first.get(used), first.get(unused)]);
  await first.close();
  const store = path.join(first.folder, 'data/pictures/v1');
  for (const name of readdirSync(store)) utimesSync(path.join(store, name), new Date(0), new Date(0));

  const second = await serveFolder(first.folder);
  await Promise.all([second.get(used), second.get(fresh)]);
  await second.close();
  expect(
    readdirSync(store)
      .map((name) => name.slice(17))
      .sort(),
  ).toEqual(['100.webp', '40.webp']);
});
