import path from 'node:path';
import { PostgresDatabase } from '../database/postgres-database.js';
import type { SqlDatabase } from '../database/database.js';
import { SqliteFile } from '../database/sqlite-file.js';
import { sqliteFileAt } from '../content/setup/sql-store.js';
import { postgresUrlOf } from '../database/postgres-url.js';
import { SiteError } from '../errors/site-error.js';
import type { SiteConfig } from '../config/site-config.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import { isTrue, placeOf, type XmlElement } from '../xml/xml-element.js';
import { AccountStore } from './account-store.js';
import { Accounts } from './accounts.js';
import { LogIns } from './log-ins.js';

/** What OWASP's Authentication Cheat Sheet asks for where a password is the only factor. */
const MIN_PASSWORD_LENGTH = 15;

function databaseOf(element: XmlElement, environment: SiteEnvironment): SqlDatabase {
  const url = element.attribute('url');
  if (!url) return new SqliteFile(path.join(environment.dataRoot, 'accounts.sqlite'));
  const postgresUrl = postgresUrlOf(url);
  const database = postgresUrl ? new PostgresDatabase('<accounts>', postgresUrl) : sqliteFileAt(url, environment);
  if (database) return database;
  throw new SiteError('bad-accounts-url', 'the url of <accounts> must be a postgres:// or sqlite: URL', {
    place: placeOf(element, 'url'),
    hint: 'Write it as postgres://user:password@host/database. Percent-encode a password that holds /, ?, # or %.',
  });
}

/** A forgotten password is mailed after the reply, so no visitor would see that it failed. */
function warnIfLinksCannotBeMailed(element: XmlElement, config: SiteConfig): void {
  const warn = (message: string): void =>
    void config.warnings.push(new SiteError('accounts-without-mail', message, { place: placeOf(element) }));
  if (!config.element.getChild('mail')?.attribute('url'))
    warn('nobody can be invited or reset a password, since config.xml has no mail server');
  else if (!config.text('site-url'))
    warn('mailed links lead to where an admin last logged in, and fail until one has: config.xml has no <site-url>');
}

/** Opens nothing until an account is asked for. */
export function createAccounts(
  element: XmlElement,
  environment: SiteEnvironment,
): { accounts: Accounts; logIns: LogIns } {
  const { config, mode } = environment;
  const database = databaseOf(element, environment);
  environment.onClose(() => database.close());
  if (database instanceof SqliteFile) environment.storedPaths.push(database.file);
  if (mode.production && mode.isServing) warnIfLinksCannotBeMailed(element, config);
  const accounts = new Accounts(new AccountStore(database), {
    allowsSignUp: isTrue(element.attribute('sign-up')),
    minPasswordLength: Number(element.attribute('min-password-length') ?? MIN_PASSWORD_LENGTH),
    siteName: config.text('name'),
  });
  return { accounts, logIns: new LogIns(accounts) };
}
