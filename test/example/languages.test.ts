import { readFileSync } from 'node:fs';
import path from 'node:path';
import { decodeHTML } from 'entities';
import { expect, test } from 'vitest';
import { project } from '../support/folder.js';
import { exampleConfig, exampleSite } from './example-site.js';

const FRENCH = { 'accept-language': 'fr-CA,fr;q=0.9,en;q=0.5' };

test.each([
  ['/', 'Plants grown at their own pace', 'Des plantes qui poussent à leur rythme'],
  ['/about.html', 'About us', 'À propos de nous'],
  ['/catalog.html', 'Plants', 'Plantes'],
  ['/contact.html', 'Write to us', 'Écrivez-nous'],
  ['/news/', 'News', 'Actualités'],
  ['/guest-book.html', 'Guest book', 'Livre d’or'],
  ['/account/log-in', 'Log in', 'Se connecter'],
])('%s follows the language of the browser', async (link, english, french) => {
  const site = await exampleSite();
  expect(await site.text(link)).toMatch(new RegExp(`<html lang="en">.*<title>${english} · .*>Opening hours<`, 's'));
  const { body, headers } = await site.get(link, FRENCH);
  expect(body).toMatch(new RegExp(`<html lang="fr">.*<title>${french} · .*>Horaires<.*Du mardi`, 's'));
  expect(headers.get('content-language')).toBe('fr');
});

test('the 404 page follows it too', async () => {
  const site = await exampleSite();
  expect(await site.text('/nothing.html', FRENCH)).toMatch(/<html lang="fr">.*<title>Page introuvable · /s);
});

test('the switcher keeps the page, and its choice is remembered', async () => {
  const site = await exampleSite();
  const linkTo = (tag, html) => new RegExp(`href="([^"]+)" lang="${tag}"`).exec(html)[1];
  expect(await site.text(linkTo('fr', await site.text('/about.html')))).toContain('<h1>À propos de nous</h1>');
  expect(await site.text('/catalog.html')).toMatch(/Lavande vraie.*6,50\u00a0£/s);
  expect(await site.text(linkTo('en', await site.text('/about_fr.html')), FRENCH)).toContain('<h1>About us</h1>');
});

test.each([
  ['/news/page/2/', '/news/page/2/?lang=fr'],
  ['/news/search.html?q=a%26b+c&lang=en', '/news/search.html?q=a%26b+c&lang=fr'],
  ['/catalog_fr.html?lang=en&light=sun&slang=1', '/catalog.html?light=sun&slang=1&lang=fr'],
  ['/about.html?a="><b>', '/about.html?a="><b>&lang=fr'],
  ['/almanac.html?Search/Query=bee', '/almanac.html?Search%2FQuery=bee&lang=fr'],
])('the switcher on %s keeps the query and the page number', async (from, to) => {
  const html = await (await exampleSite()).text(from);
  expect(decodeHTML(/href="([^"]+)" lang="fr"/.exec(html)[1])).toBe(to);
});

test.each(['/Planner.html', '/almanac.html'])('%s has a French menu, and says that it is in English', async (link) => {
  const site = await exampleSite();
  expect(await site.text(link, FRENCH)).toMatch(
    /<html lang="fr">.*>Accueil<.*<main [^>]*lang="en">.*pas été traduite/s,
  );
  expect(await site.text(link)).not.toContain('class="notice"');
});

test('a page with no translation says so, and marks its text as English', async () => {
  const site = await exampleSite();
  expect(await site.text('/guides/', FRENCH)).toMatch(/<html lang="fr">.*<main [^>]*lang="en">.*pas été traduite/s);
  expect(await site.text('/guides/')).not.toContain('class="notice"');
});

test('labels, errors, messages and the guarded file are in French too', async () => {
  const site = await exampleSite();
  await site.get('/?lang=fr');
  expect((await site.post('/contact.html', { email: 'zoe' })).body).toMatch(
    /Votre nom.*Indiquez votre nom.*Ce champ est obligatoire/s,
  );
  expect((await site.post('/account/log-in', { email: 'zoe@example.org', password: 'non' })).body).toContain(
    'incorrect',
  );
  await site.post('/demo.html');
  expect(await site.text('/members/')).toContain('Votre liste d’envies');
  expect(await site.text('/members/sowing-calendar.txt')).toContain('Digitale');
});

test('every message has a translation', () => {
  const keysOf = (name) => readFileSync(path.join(project, 'example-site/messages', name), 'utf8').match(/^\S+/gm);
  expect(keysOf('messages_fr.properties')).toEqual(expect.arrayContaining(keysOf('messages.properties')));
});

test('the suggested file starts a third language', async () => {
  const snippet = /<pre><code>(.*?)</.exec(await (await exampleSite()).text('/how/languages.html'))[1];
  const site = await exampleSite({
    'config.xml': exampleConfig.replace('en fr', 'en fr de'),
    'example-site/messages/messages_de.properties': snippet,
  });
  expect(await site.text('/?lang=de')).toMatch(/>Startseite<.*>Plants</s);
});
