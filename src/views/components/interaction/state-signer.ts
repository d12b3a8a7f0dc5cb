import type { Secret } from '../../../sessions/secret.js';
import { staleLink } from './stale.js';
import { tag, untag, type Tagged } from './tagged-values.js';

const FORMAT_VERSION = '1';

/** Serializes and signs values. A visitor can read the result, but cannot alter it or reuse it elsewhere. */
export class StateSigner {
  constructor(private readonly secret: Secret) {}

  /** `use` scopes the signature, for example to the links of one page. */
  sign(use: string, values: readonly unknown[]): string {
    const json = JSON.stringify(values.map((value) => tag(value)));
    const text = `${FORMAT_VERSION}.${Buffer.from(json).toString('base64url')}`;
    return `${text}.${this.secret.sign(`component ${use}`, text)}`;
  }

  verify(use: string, signed: string): unknown[] {
    const [version, payload = '', signature = '', extra] = signed.split('.', 4);
    const isWhole = version === FORMAT_VERSION && extra === undefined;
    if (!isWhole || !this.secret.verify(`component ${use}`, `${version}.${payload}`, signature)) {
      throw staleLink('its signature is wrong');
    }
    return (JSON.parse(Buffer.from(payload, 'base64url').toString()) as Tagged[]).map(untag);
  }

  /** A short keyed hash, which identifies a text without revealing it. */
  digest(text: string): string {
    return this.secret.sign('component digest', text).slice(0, 16);
  }
}
