import type pg from 'pg';

/** The ways to log in that libpq's `require_auth` names. */
const METHODS = ['password', 'md5', 'gss', 'sspi', 'scram-sha-256', 'oauth', 'none'];
/** The server's requests for a password, as pg names them. */
const METHOD_BY_REQUEST = new Map([
  ['authenticationCleartextPassword', 'password'],
  ['authenticationMD5Password', 'md5'],
  ['authenticationSASL', 'scram-sha-256'],
]);

function allowedMethods(written: string | undefined): string[] {
  if (!written) return METHODS;
  const names = written.split(',');
  const isExclusion = written.startsWith('!');
  if (!names.every((name) => METHODS.some((method) => name === (isExclusion ? `!${method}` : method))))
    throw new Error(`require_auth must list some of ${METHODS.join(', ')}, either all or none of them after a "!"`);
  return isExclusion ? METHODS.filter((method) => !names.includes(`!${method}`)) : names;
}

/** libpq's `channel_binding` and `require_auth`. pg itself gives the password to any server, in any form it asks for. */
export class PostgresAuth {
  readonly #binding: string;
  readonly #allowed: string[];

  constructor(setting: (name: string) => string | undefined) {
    this.#binding = setting('channel_binding') ?? 'disable';
    if (!['disable', 'prefer', 'require'].includes(this.#binding))
      throw new Error('channel_binding must be one of disable, prefer, require');
    this.#allowed = allowedMethods(setting('require_auth'));
  }

  /** The settings of a pool whose connections hang up on a server that does not log them in as required. */
  poolOptions(Client: typeof pg.Client, usesTls: boolean): pg.PoolConfig {
    const enableChannelBinding = usesTls && this.#binding !== 'disable';
    if (this.#binding !== 'require' && this.#allowed === METHODS) return { enableChannelBinding };
    const guard = (connection: pg.Connection): void => this.#guard(connection, usesTls);
    class GuardedClient extends Client {
      constructor(config?: pg.ClientConfig) {
        super(config);
        guard(this.connection);
      }
    }
    return { enableChannelBinding, Client: GuardedClient };
  }

  /** Sees each of the server's messages before pg can answer it. */
  #guard(connection: pg.Connection, usesTls: boolean): void {
    const emit = connection.emit.bind(connection);
    let state: 'unasked' | 'proving' | 'answered' | 'refused' = 'unasked';
    connection.emit = (event: string, ...values: unknown[]): boolean => {
      if (state === 'refused') return (event === 'end' || event === 'error') && emit(event, ...values);
      const method = METHOD_BY_REQUEST.get(event);
      let refusal: string | undefined;
      if (method) {
        const { mechanisms = [] } = values[0] as { mechanisms?: string[] };
        refusal = this.#refusalOf(method, usesTls && mechanisms.includes('SCRAM-SHA-256-PLUS'));
        state = method === 'scram-sha-256' ? 'proving' : 'answered';
      } else if (event === 'authenticationSASLFinal') {
        // pg checks the server's proof, and fails the connection if it is wrong.
        state = 'answered';
      } else if (event === 'readyForQuery' && state !== 'answered') {
        refusal = state === 'proving' ? 'the server did not finish logging in' : this.#refusalOf('none', false);
      }
      if (!refusal) return emit(event, ...values);
      state = 'refused';
      connection.stream.destroy();
      return emit('error', new Error(refusal));
    };
  }

  #refusalOf(method: string, canBind: boolean): string | undefined {
    if (!this.#allowed.includes(method)) return `the server logs in by "${method}", which require_auth does not allow`;
    if (this.#binding !== 'require' || canBind) return undefined;
    return 'channel_binding=require needs TLS and a server that logs in by SCRAM-SHA-256-PLUS';
  }
}
