const COPY_PATH = /^(.+)\.([\da-f]{16})\.([1-9]\d{0,4})w\.webp$/s;

/** A copy lies beside its original, so a static host's rules for that folder cover it too. */
export const copyPathOf = (original: string, fingerprint: string, width: number): string =>
  `${original}.${fingerprint}.${width}w.webp`;

export function parseCopyPath(path: string): { original: string; fingerprint: string; width: number } | undefined {
  const [, original, fingerprint, width] = (path.endsWith('w.webp') && COPY_PATH.exec(path)) || [];
  return original && fingerprint ? { original, fingerprint, width: Number(width) } : undefined;
}
