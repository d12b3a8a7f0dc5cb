import path from 'node:path';
import { SiteError } from '../../errors/site-error.js';
import { isTrue, placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { ContentStore } from '../store.js';
import type { SqlDatabase } from '../../database/database.js';
import { PostgresDatabase } from '../../database/postgres-database.js';
import { postgresUrlOf } from '../../database/postgres-url.js';
import { QueryStore, type OwnQuery } from '../stores/sql/query-store.js';
import { SqliteFile } from '../../database/sqlite-file.js';
import { TableStore } from '../stores/sql/table-store.js';
import { badUrl, repositoryNameOf } from './repository-element.js';
import type { SiteEnvironment } from '../../site/site-environment.js';

const SQLITE_URL = /^(?:jdbc:)?sqlite:(?:\/\/)?(.+)$/i;

/** Undefined unless `url` is a `sqlite:` URL. */
export function sqliteFileAt(url: string, environment: SiteEnvironment): SqliteFile | undefined {
  const written = SQLITE_URL.exec(url)?.[1];
  if (written === undefined) return undefined;
  const file = path.resolve(environment.config.root, written.replaceAll('\\', '/'));
  environment.keepPrivate(file, `${file}-wal`, `${file}-shm`);
  return new SqliteFile(file);
}

function databaseOf(element: XmlElement, environment: SiteEnvironment): SqlDatabase {
  const url = element.childText('url');
  if (url === undefined) return new SqliteFile(path.join(environment.dataRoot, 'content.sqlite'));
  const sqlite = sqliteFileAt(url, environment);
  if (sqlite) return sqlite;
  const postgresUrl = postgresUrlOf(url, element.childText('username'), element.childText('password'));
  if (!postgresUrl) throw badUrl(element, 'a postgres://, jdbc:postgresql: or sqlite: URL');
  return new PostgresDatabase(`the repository "${repositoryNameOf(element)}"`, postgresUrl);
}

export function sqlStore(element: XmlElement, environment: SiteEnvironment): ContentStore {
  const [content, lastModified, paths, remove] = ['content', 'last-modified', 'paths', 'delete'].map(
    (kind): OwnQuery | undefined => {
      const query = element.getChild(`${kind}-query`);
      return query?.text ? { sql: query.text, place: placeOf(query, '#text') } : undefined;
    },
  );
  const database = databaseOf(element, environment);
  if (database instanceof SqliteFile && isTrue(element.childText('write-allowed')))
    environment.storedPaths.push(database.file);
  if (content) return new QueryStore(repositoryNameOf(element), database, { content, lastModified, paths, remove });
  const stray = lastModified ?? paths ?? remove;
  if (!stray) return new TableStore(repositoryNameOf(element), database);
  throw new SiteError('content-query-missing', 'a repository with queries of its own needs a <content-query>', {
    place: stray.place,
  });
}
