/** The security parameters that are honoured, by libpq's names, with the variable that gives each its default. */
const HONOURED = new Map([
  ['ssl', ''],
  ['sslmode', 'PGSSLMODE'],
  ['sslnegotiation', 'PGSSLNEGOTIATION'],
  ['sslrootcert', 'PGSSLROOTCERT'],
  ['sslcrl', 'PGSSLCRL'],
  ['sslcert', 'PGSSLCERT'],
  ['sslkey', 'PGSSLKEY'],
  ['sslpassword', ''],
  ['ssl_min_protocol_version', 'PGSSLMINPROTOCOLVERSION'],
  ['ssl_max_protocol_version', 'PGSSLMAXPROTOCOLVERSION'],
  ['requiressl', 'PGREQUIRESSL'],
  ['channel_binding', 'PGCHANNELBINDING'],
  ['require_auth', 'PGREQUIREAUTH'],
]);

/** Those that the driver cannot honour, with the values that ask nothing of it. */
const UNSUPPORTED = new Map([
  ['gssencmode', { variable: 'PGGSSENCMODE', harmless: ['disable', 'allow', 'prefer'] }],
  ['requirepeer', { variable: 'PGREQUIREPEER', harmless: [] }],
  ['sslcrldir', { variable: 'PGSSLCRLDIR', harmless: [] }],
  ['sslcertmode', { variable: 'PGSSLCERTMODE', harmless: ['allow'] }],
  ['sslsni', { variable: 'PGSSLSNI', harmless: ['1'] }],
  ['sslcompression', { variable: '', harmless: ['0'] }],
  ['gssdelegation', { variable: '', harmless: ['0'] }],
  ['target_session_attrs', { variable: 'PGTARGETSESSIONATTRS', harmless: ['any'] }],
]);

const IS_ABOUT_SECURITY = /^(ssl|tls|gss|krb|kerberos|scram|oauth|require|channel|authentication|targetsession)/;

/** JDBC writes `channelBinding` for libpq's `channel_binding`. */
const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
const LIBPQ_NAMES = new Map([...HONOURED.keys(), ...UNSUPPORTED.keys()].map((name) => [plain(name), name]));

/** A URL's security parameters. One that would be ignored is refused, before anything is sent to the server. */
export class SecurityParameters {
  /** The URL without them, since they would win over pg's options. */
  readonly rest: URL;
  /** By libpq's names. */
  readonly written = new Map<string, string>();

  constructor(url: string) {
    this.rest = new URL(url);
    for (const [name, value] of [...this.rest.searchParams]) {
      if (!IS_ABOUT_SECURITY.test(plain(name))) continue;
      const known = LIBPQ_NAMES.get(plain(name));
      if (!known) throw new Error(`the parameter ${name} is not supported, so it cannot be relied on`);
      this.written.set(known, value);
      this.rest.searchParams.delete(name);
    }
    for (const [name, { variable, harmless }] of UNSUPPORTED) {
      const value = this.written.get(name) || process.env[variable];
      if (value && !harmless.includes(value))
        throw new Error(`${name}=${value} is not supported, so it cannot be relied on`);
    }
  }

  /** From the URL, or else from the environment. */
  readonly setting = (name: string): string | undefined =>
    this.written.get(name) || process.env[HONOURED.get(name) ?? ''] || undefined;
}
