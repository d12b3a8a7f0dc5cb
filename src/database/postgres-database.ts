import type { PoolClient, QueryArrayResult } from 'pg';
import { messageOf, SiteError } from '../errors/site-error.js';
import { withTimeout } from '../modules/timeout.js';
import { rowOf, type Row, type SqlDatabase, type SqlStatement, type Transaction } from './database.js';
import { numberPlaceholders } from './placeholders.js';
import { withExactJson } from './postgres-json.js';
import { PostgresPool } from './postgres-pool.js';

const TIMEOUT_MILLISECONDS = 1800;
/** After a timeout, calls fail immediately for this long, so that a page and its error page do not both wait. */
const PAUSE_MILLISECONDS = 500;
const CONNECTIONS = 10;
/** The advisory lock's key. It is arbitrary, but must be the same in every process. */
const DEFINITION_LOCK = 0x70616765;
/** SQLSTATEs of transient failures: connection, standby, idle timeout, rollback, resources, locks, shutdown, disk. */
const TRANSIENT_SQLSTATE = /^(08|25006|25P03|40|53|55P03|57|58)/;
/** Sets an idle timeout, since the server may take hours to notice a dead client, whose locks block other writers. */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = ${TIMEOUT_MILLISECONDS}`;

function run(client: PoolClient, [sql, ...values]: SqlStatement): Promise<QueryArrayResult<unknown[]>> {
  // Without values, pg uses the simple protocol, which accepts several statements and returns a different shape.
  const query = { text: numberPlaceholders(sql).text, values, rowMode: 'array', queryMode: 'extended' } as const;
  return client.query<unknown[]>(query);
}

function* afterDefinitionLock(transaction: Transaction<void>): Transaction<void> {
  yield ['SELECT pg_advisory_xact_lock(?)', DEFINITION_LOCK];
  yield* transaction;
}

function isStatementError(error: unknown): boolean {
  const { severity, code = '' } = error as { severity?: string; code?: string };
  return severity !== undefined && !TRANSIENT_SQLSTATE.test(code);
}

export class PostgresDatabase implements SqlDatabase {
  readonly #url: string;
  readonly #preparedClients = new WeakSet<PoolClient>();
  #pool: Promise<PostgresPool> | undefined;
  #lastAnswer = 0;
  #pausedUntil = 0;
  #isClosed = false;

  constructor(
    /** For errors, such as `the repository "book"`. */
    private readonly owner: string,
    url: string,
  ) {
    this.#url = url;
  }

  async hasTable(name: string): Promise<boolean> {
    const [row] = await this.query(['SELECT to_regclass(?) AS found', name]);
    return Boolean(row?.get('found'));
  }

  query(statement: SqlStatement): Promise<Row[]> {
    return this.#withClient(async (client) => {
      const { fields, rows } = await run(client, statement);
      const columns = fields.map(({ name }) => name);
      return rows.map((values) => rowOf(columns, values));
    });
  }

  change<T>(transaction: Transaction<T>): Promise<T> {
    const transact = async (client: PoolClient): Promise<T> => {
      await client.query(BEGIN);
      let step = transaction.next();
      while (!step.done) step = transaction.next((await run(client, step.value)).rowCount ?? 0);
      await client.query('COMMIT');
      return step.value;
    };
    return this.#withClient(transact, { isTransaction: true });
  }

  /** Two CREATE TABLE IF NOT EXISTS at the same moment collide in the catalog. */
  define(transaction: Transaction<void>): Promise<void> {
    return this.change(afterDefinitionLock(transaction));
  }

  async close(): Promise<void> {
    const pool = this.#pool;
    [this.#pool, this.#isClosed] = [undefined, true];
    // A pool that could not be opened has already failed its callers.
    await (await pool?.catch(() => undefined))?.end();
  }

  async #openPool(): Promise<PostgresPool> {
    const { default: pg } = await import('pg');
    return new PostgresPool(pg, this.#url, {
      types: withExactJson(pg.types),
      fallback_application_name: 'pagewright',
      max: CONNECTIONS,
      connectionTimeoutMillis: TIMEOUT_MILLISECONDS,
      // Cancels a timed-out statement on the server too, which frees its connection.
      statement_timeout: TIMEOUT_MILLISECONDS,
      allowExitOnIdle: true,
    });
  }

  /** pg parses only ISO dates. Unlike a start-up option, SET keeps the database's order of day and month for input. */
  async #prepare(client: PoolClient): Promise<PoolClient> {
    if (!this.#preparedClients.has(client)) {
      await client.query('SET DateStyle = ISO');
      this.#preparedClients.add(client);
    }
    return client;
  }

  async #withClient<T>(work: (client: PoolClient) => Promise<T>, { isTransaction = false } = {}): Promise<T> {
    if (this.#isClosed) throw this.#unavailable('the site is closing');
    if (performance.now() < this.#pausedUntil) throw this.#unavailable('it does not answer');
    const pool = await (this.#pool ??= this.#openPool()).catch((error: unknown) => {
      throw this.#unavailable(messageOf(error));
    });
    const started = performance.now();
    let client: PoolClient | undefined;
    try {
      client = await pool.connect();
      const secondsLeft = Math.max(TIMEOUT_MILLISECONDS - (performance.now() - started), 200) / 1000;
      const working = this.#prepare(client).then(work);
      const result = await withTimeout(secondsLeft, working, () => new Error('it did not answer in time'));
      this.#lastAnswer = performance.now();
      client.release();
      return result;
    } catch (error) {
      const isAnswer = client !== undefined && isStatementError(error);
      // Dropping the connection also rolls back whatever was begun on it.
      client?.release(isTransaction || !isAnswer);
      if (isAnswer) {
        throw new SiteError('sql-failed', `${this.owner}: ${messageOf(error)}`, { cause: error });
      }
      const now = performance.now();
      const wasSilent = now - Math.max(started, this.#lastAnswer) > TIMEOUT_MILLISECONDS * 0.9;
      if (wasSilent) this.#pausedUntil = now + PAUSE_MILLISECONDS;
      throw this.#unavailable(messageOf(error) || String((error as NodeJS.ErrnoException).code));
    }
  }

  #unavailable(reason: string): SiteError {
    const message = `the database of ${this.owner} is not available: ${reason}`;
    return new SiteError('repository-unavailable', message, { status: 503 });
  }
}
