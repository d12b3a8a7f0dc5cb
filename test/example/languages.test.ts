import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../support/folder.js';
import { demoAccount, exampleConfig, exampleSite } from './example-site.js';

const FRENCH = { 'accept-language': 'fr-CA,fr;q=0.9,en;q=0.5' };

test.each([
  ['/', 'Plants grown at their own pace', 'Des plantes qui poussent à leur rythme'],
  ['/about.html', 'About us', 'À propos de nous'],
  ['/catalog.html', 'Plants', 'Plantes'],
  ['/contact.html', 'Write to us', 'Écrivez-nous'],
  ['/news/', 'News', 'Actualités'],
  ['/guest-book.html', 'Guest book', 'Livre d’or'],
  ['/login.html', 'Log in', 'Connexion'],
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

test('a page with no translation says so, and marks its text as English', async () => {
  const site = await exampleSite();
  expect(await site.text('/guides/', FRENCH)).toMatch(/<html lang="fr">.*<main [^>]*lang="en">.*pas été traduite/s);
  expect(await site.text('/guides/')).not.toContain('class="notice"');
});

test('labels, errors, flash messages and the guarded file are in French too', async () => {
  const site = await exampleSite();
  await site.get('/?lang=fr');
  expect((await site.post('/contact.html', { email: 'zoe' })).body).toMatch(
    /Votre nom.*Indiquez votre nom.*Ce champ est obligatoire/s,
  );
  expect((await site.post('/login.html', { ...demoAccount, password: 'non' })).body).toContain('est incorrect');
  await site.post('/login.html', demoAccount);
  expect(await site.text('/members/')).toContain('Votre session est ouverte.');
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
