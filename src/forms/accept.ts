import path from 'node:path';
import { extensions } from 'mime-types';
import type { Upload } from './upload.js';

const UNKNOWN = 'application/octet-stream';

/** Names of one type, beyond those that share a suffix in the registry or differ only by an `x-`. */
const OTHER_NAMES = [
  ['image/jpeg', 'image/jpg', 'image/pjpeg'],
  ['image/heic', 'image/heif'],
  ['audio/wav', 'audio/vnd.wave', 'audio/pn-wav'],
  ['audio/mpeg', 'audio/mpeg3', 'audio/mpeg-3'],
  ['audio/aac', 'audio/vnd.dlna.adts'],
  ['audio/ogg', 'application/ogg'],
  ['video/msvideo', 'video/avi', 'video/vnd.avi'],
  ['text/csv', 'application/csv', 'text/comma-separated-values'],
  ['text/yaml', 'application/yaml'],
  ['application/zip', 'application/zip-compressed'],
];

/** Another kind's type that browsers claim. On Windows it comes from the registry, where Excel takes `.csv`. */
const ALSO_CLAIMED = new Map(
  Object.entries({
    csv: ['application/vnd.ms-excel', 'text/plain'],
    md: ['text/plain'],
    zip: ['application/compressed'],
    rtf: ['application/msword'],
    ogg: ['video/ogg'],
    opus: ['audio/opus'],
  }),
);

const plainName = (type: string): string => type.toLowerCase().replace('/x-', '/');

const withOtherNames = (type: string): string[] => OTHER_NAMES.find((names) => names.includes(type)) ?? [type];

function typesOf(suffix: string): string[] {
  const types = Object.keys(extensions).filter((type) => extensions[type]?.includes(suffix));
  return types.length > 0 ? types.map(plainName).flatMap(withOtherNames) : [UNKNOWN];
}

/**
 * `accept` is as in HTML. A content type must match both the claimed type and the file name, since the name is stored.
 */
export function isAccepted(accept: string, { name, type }: Pick<Upload, 'name' | 'type'>): boolean {
  const wanted = (accept.match(/[^\s,]+/g) ?? []).map(plainName);
  const fits = (found: string): boolean =>
    wanted.some((one) => one === found || one === '*/*' || one === found.replace(/\/.*/, '/*'));
  if (wanted.some((one) => one.startsWith('.') && name.toLowerCase().endsWith(one))) return true;
  const claimed = plainName(type);
  if (!name.includes('.')) return withOtherNames(claimed).some(fits);
  const suffix = path.extname(name).slice(1).toLowerCase();
  const byName = typesOf(suffix);
  const mayBeClaimed = [UNKNOWN, ...byName, ...(ALSO_CLAIMED.get(suffix) ?? [])];
  return byName.some(fits) && (fits(claimed) || mayBeClaimed.includes(claimed));
}
