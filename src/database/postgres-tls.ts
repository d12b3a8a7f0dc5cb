import { existsSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { homedir } from 'node:os';
import path from 'node:path';
import { checkServerIdentity, type ConnectionOptions, type PeerCertificate, type SecureVersion } from 'node:tls';
import type { SecurityParameters } from './postgres-security.js';

/** Whether each attempt to connect uses TLS, by libpq's `sslmode`. `no-verify` is pg's own. */
const ATTEMPTS = new Map([
  ['disable', [false]],
  ['allow', [false, true]],
  ['prefer', [true, false]],
  ['require', [true]],
  ['no-verify', [true]],
  ['verify-ca', [true]],
  ['verify-full', [true]],
]);
/** The `ssl` parameter of JDBC and pg. Any other value verifies the server in full. */
const MODE_BY_SSL = new Map([
  ['0', 'disable'],
  ['false', 'disable'],
  ['no-verify', 'no-verify'],
]);

const VERSIONS: SecureVersion[] = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** Unlike Node, libpq also finds an IP address among the DNS names, or in the common name if no address is listed. */
function checkHost(host: string, certificate: PeerCertificate): Error | undefined {
  const names = certificate.subjectaltname?.split(', ') ?? [];
  const listsAddress = names.some((name) => name.startsWith('IP Address:'));
  if (isIP(host) && (names.includes(`DNS:${host}`) || (!listsAddress && certificate.subject.CN === host))) return;
  return checkServerIdentity(host, certificate);
}

/** A URL's TLS parameters as libpq reads them. pg takes every mode for `verify-full`, and never tries twice. */
export class PostgresTls {
  /** Whether each attempt to connect uses TLS, in order. */
  readonly attempts: readonly boolean[];
  readonly isDirect: boolean;
  readonly #setting: (name: string) => string | undefined;
  readonly #mode: string;
  readonly #versions: Pick<ConnectionOptions, 'minVersion' | 'maxVersion'>;

  constructor({ rest: url, written, setting }: SecurityParameters) {
    this.#setting = setting;
    this.#versions = {
      minVersion: this.#version('ssl_min_protocol_version'),
      maxVersion: this.#version('ssl_max_protocol_version'),
    };
    this.isDirect = this.#setting('sslnegotiation') === 'direct';
    const ssl = written.get('ssl');
    const trustsSystem = this.#setting('sslrootcert') === 'system';
    this.#mode =
      written.get('sslmode') ||
      (ssl && (MODE_BY_SSL.get(ssl) ?? 'verify-full')) ||
      (written.get('requiressl') === '1' ? 'require' : setting('sslmode')) ||
      (setting('requiressl') === '1' && 'require') ||
      (trustsSystem || this.isDirect ? 'verify-full' : undefined) ||
      // Unlike libpq, which would answer a certificate that fails the check by connecting without TLS.
      (written.get('sslrootcert') ? 'verify-ca' : 'prefer');
    const attempts = ATTEMPTS.get(this.#mode);
    if (!attempts) throw new Error(`sslmode must be one of ${[...ATTEMPTS.keys()].join(', ')}`);
    if (trustsSystem && this.#mode !== 'verify-full') throw new Error('sslrootcert=system needs sslmode=verify-full');
    if (this.isDirect && attempts.includes(false)) throw new Error('sslnegotiation=direct needs sslmode=require');
    const host = url.searchParams.get('host') || url.hostname || process.env.PGHOST || '';
    // A Unix socket never uses TLS.
    this.attempts = /^(\/|%2f)/i.test(host) ? [false] : attempts;
  }

  /** Reads the certificate files, so that a new connection uses renewed ones. */
  options(): ConnectionOptions {
    const isSystem = this.#setting('sslrootcert') === 'system';
    const mustVerify = this.#mode.startsWith('verify-');
    const ca = isSystem ? undefined : this.#read('sslrootcert', 'root.crt', mustVerify);
    const cert = this.#read('sslcert', 'postgresql.crt');
    return {
      ...this.#versions,
      ca,
      crl: ca && this.#read('sslcrl', 'root.crl', true),
      ...(cert && { cert, key: this.#read('sslkey', 'postgresql.key', true) }),
      passphrase: this.#setting('sslpassword'),
      rejectUnauthorized: mustVerify || (ca !== undefined && this.#mode !== 'no-verify'),
      // Anyone can get a certificate from a public authority, so with those the name is always checked.
      checkServerIdentity: this.#mode === 'verify-full' || (mustVerify && !ca) ? checkHost : () => undefined,
    };
  }

  #version(name: string): SecureVersion | undefined {
    const written = this.#setting(name);
    const version = VERSIONS.find((it) => it.toLowerCase() === written?.toLowerCase());
    if (written && !version) throw new Error(`${name} must be one of ${VERSIONS.join(', ')}`);
    return version;
  }

  #read(name: string, defaultFile: string, mustExistIfNamed = false): Buffer | undefined {
    const named = this.#setting(name);
    const folder =
      process.platform === 'win32' ? [process.env.APPDATA ?? '', 'postgresql'] : [homedir(), '.postgresql'];
    const file = named ?? path.join(...folder, defaultFile);
    if (existsSync(file)) return readFileSync(file);
    if (named && mustExistIfNamed) throw new Error(`the ${name} file "${named}" does not exist`);
    return undefined;
  }
}
