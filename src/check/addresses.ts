import { obstacleFor, STRANGER } from '../access/audience.js';
import type { SiteAddresses } from '../content/addresses/site-addresses.js';
import { ALIAS_KEYS, hasPage, isPath, type Placement } from '../content/addresses/url-rules.js';
import type { Document } from '../content/entries/document.js';
import { pagePathOf, storedPathsFor } from '../content/entries/kinds.js';
import { ADDRESS_KEYS } from '../content/entries/known-keys.js';
import type { ContentRepository } from '../content/repository.js';
import { defaultRepository } from '../content/repositories.js';
import { SiteError } from '../errors/site-error.js';
import { definitionFor } from '../routing/address-lookup.js';
import { suffixOf } from '../urls/paths.js';
import { routeAt, type CheckContext } from './check-context.js';
import { placeOfKey } from '../content/entries/field-problems.js';

const nameOf = ({ document }: Placement): string => document.stored.source.name;

function checkAddress(context: CheckContext, addresses: SiteAddresses, address: string): void {
  const { findings, container } = context;
  const { settings } = container.routes;
  const claims = addresses.claims('byAddress', address);
  // Under prefixes, two pages may have one address in different languages.
  const languageOf = ({ language }: Placement): unknown =>
    settings.locales.hasPrefixes && (language ?? settings.locales.default);
  for (const claim of claims) {
    const place = placeOfKey(claim.document, [...ADDRESS_KEYS, 'slug']);
    const rival = claims.find(
      (other) =>
        languageOf(other) === languageOf(claim) && (other.page !== claim.page || other.language === claim.language),
    );
    if (rival && claims.indexOf(rival) < claims.indexOf(claim)) {
      const message = `${nameOf(rival)} and ${nameOf(claim)} both have the address ${address}`;
      findings.report(
        new SiteError('duplicate-address', message, { place, hint: 'Give one of them another slug or permalink.' }),
      );
    } else if (definitionFor(claim, settings)) {
      const route = routeAt(context, settings.locales.prefixed(address, claim.language ?? settings.locales.default));
      const winner =
        route.staticFile?.name ?? (route.endpoint ? `a <${route.endpoint.element.name}>` : route.match?.file.name);
      if (!winner || (route.match && !route.endpoint && claims.some(({ page }) => page === route.pagePath))) continue;
      const message = `the address ${address} is answered by ${winner}`;
      findings.warn(
        new SiteError('page-hidden', message, {
          place,
          hint: 'Remove one of them, or give the entry another address.',
        }),
      );
    }
  }
}

function checkAlias({ findings }: CheckContext, addresses: SiteAddresses, alias: string): void {
  const claims = addresses.claims('byAlias', alias);
  const owner = addresses.claims('byAddress', alias)[0] ?? addresses.claims('byPage', alias)[0];
  const first = owner ?? claims[0];
  for (const claim of claims) {
    if (!first || claim.page === first.page) continue;
    const message = owner
      ? `the alias ${alias} of ${nameOf(claim)} is the address of ${nameOf(owner)}`
      : `${nameOf(first)} and ${nameOf(claim)} both have the alias ${alias}`;
    const hint = `It leads to ${nameOf(first)}.`;
    findings.warn(new SiteError('duplicate-alias', message, { place: placeOfKey(claim.document, ALIAS_KEYS), hint }));
  }
}

/** One hint for a repository, at the first entry that would move. */
function hintAtUrls({ findings }: CheckContext, { name }: ContentRepository, documents: Document[]): void {
  const isAddress = (key: string, value: unknown): boolean =>
    isPath(value) && (!['url', 'path'].includes(key) || (key === 'url' ? value.startsWith('/') : value.includes('/')));
  const keysOf = (document: Document): string[] =>
    [...ADDRESS_KEYS, ...ALIAS_KEYS].filter((key) =>
      [document.field(key)].flat().some((value) => isAddress(key, value)),
    );
  const moving = documents.filter((document) => document.isTrusted && keysOf(document).length > 0);
  const [first] = moving;
  if (!first) return;
  const others = moving.length > 1 ? `, and so do ${moving.length - 1} more` : '';
  findings.warn(
    new SiteError('urls-not-enabled', `this entry has an address in its front matter that is not used${others}`, {
      place: placeOfKey(first, keysOf(first)),
      hint: `Add <urls/> to the repository "${name}" to serve entries at their addresses.`,
    }),
  );
}

/** Other generators keep such names out of the site. One warning for each, however many entries lie below it. */
function warnOfUnderscores({ findings }: CheckContext, repository: ContentRepository, documents: Document[]): void {
  const warned = new Set<string>();
  for (const document of documents) {
    const { address, missingToken } = repository.settings.urls.placementOf(document);
    const start = /^.*?\/_[^/]*/.exec(address ?? '')?.[0];
    if (!start || missingToken || warned.has(start) || !`/${document.path}`.startsWith(start)) continue;
    const audience = repository.audiences.ofFile(document);
    if (!audience || audience.isPrivate || obstacleFor(STRANGER, audience)) continue;
    warned.add(start);
    const message = `the entry is published at ${address}, although other generators hide names that start with _`;
    const hint = 'Move it out of the repository, mark it as <private>, or give it an address with <urls under="…">.';
    findings.warn(new SiteError('underscore-published', message, { hint }), document.stored.source.name);
  }
}

/** One warning for a repository, at the first entry whose pattern has no `:slug`. */
function warnOfUnusedSlugs({ findings }: CheckContext, { settings }: ContentRepository, documents: Document[]): void {
  const wordsOf = (text: string): string => text.replace(/[\s/\\.-]+/g, '-');
  const [first, ...others] = documents.filter((document) => {
    const { address, missingToken } = settings.urls.placementOf(document);
    const slug = document.field('slug');
    if (!address || missingToken || ADDRESS_KEYS.some((key) => isPath(document.field(key)))) return false;
    return typeof slug === 'string' && !wordsOf(address).includes(wordsOf(slug.trim()));
  });
  if (!first) return;
  const more = others.length > 0 ? `, nor are those of ${others.length} more` : '';
  const message = `this entry's slug is not in its address, ${settings.urls.placementOf(first).address}${more}`;
  const hint = 'Give its folder a pattern with :slug, such as <urls under="posts" pattern="/posts/:slug/"/>.';
  findings.warn(new SiteError('slug-ignored', message, { place: placeOfKey(first, ['slug']), hint }));
}

function checkEntry({ findings }: CheckContext, { settings, files }: ContentRepository, document: Document): void {
  const { page, language, missingToken } = settings.urls.placementOf(document);
  if (missingToken && !page.endsWith('/_index.html')) {
    const message = `the entry has no value for :${missingToken}, so its URL pattern does not apply`;
    const key = /^(year|month|day)$/.test(missingToken) ? 'date' : missingToken;
    const place = placeOfKey(document, [key]);
    findings.warn(
      new SiteError('address-incomplete', message, { place, hint: `Give it a ${key} in its front matter.` }),
    );
  }
  if (!language || language === settings.locales.default) return;
  if (
    settings.locales.default
      .pathsFor(page)
      .flatMap(storedPathsFor)
      .some((name) => files?.root.find(name))
  )
    return;
  const message = `this file is read as the ${language.tag} translation of ${page}, which has no original`;
  const hint = 'Add the original, or rename the file if the end of its name is not meant as a language.';
  findings.warn(new SiteError('translation-without-original', message, { hint }), document.stored.source.name);
}

/** Checks the addresses, aliases and translations of the entries in folders. */
export async function checkAddresses(context: CheckContext): Promise<void> {
  const { repositories, routes } = context.container;
  for (const repository of repositories.values()) {
    if (!repository.files) continue;
    const documents = [...(await repository.documents())].filter(hasPage).sort((a, b) => (a.path < b.path ? -1 : 1));
    if (!repository.addresses()) hintAtUrls(context, repository, documents);
    else warnOfUnderscores(context, repository, documents);
    warnOfUnusedSlugs(context, repository, documents);
    for (const document of documents) checkEntry(context, repository, document);
  }
  const { addresses } = routes.settings;
  if (!addresses) return;
  for (const address of addresses.paths('byAddress')) checkAddress(context, addresses, address);
  for (const alias of addresses.paths('byAlias')) checkAlias(context, addresses, alias);
}

/** `name` is the file that would answer `path` if no static file did. */
export function warnIfHidden({ environment, findings }: CheckContext, path: string, name: string | undefined): void {
  const file = environment.staticFolder.find(path);
  if (!file || file.name === name) return;
  const hint = 'A static file is served first. Remove or rename one of them.';
  findings.warn(new SiteError('page-hidden', `the page ${path} is hidden by ${file.name}`, { hint }), name);
}

/** Warns of static files that hide content which a shared page definition would serve. */
export function checkHiddenEntries(context: CheckContext): void {
  const { pages, defaultPage, staticFolder } = context.container.routes.settings;
  const { files } = defaultRepository(context.container.repositories);
  for (const stored of files?.versions().keys() ?? []) {
    const path = `/${pagePathOf(stored)}`;
    if (suffixOf(path) !== suffixOf(defaultPage) || !staticFolder.find(path) || pages.ownMatch(path)) continue;
    if (pages.sharedMatch(path, defaultPage)) warnIfHidden(context, path, files?.root.nameOf(stored));
  }
}
