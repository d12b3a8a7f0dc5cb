/** The options of a command that answers one path. */
export interface PathOptions {
  site: string;
  production: boolean;
}

/** A path as someone types it, with or without its origin, its first slash, the base path and percent-encoding. */
export function urlFor(typed: string, basePath: string): string {
  const url = `/${typed.replace(/^(https?:\/\/[^/]*)?\/?/, '')}`.replace(/[^!-~]+/g, encodeURIComponent);
  return url.startsWith(`${basePath}/`) ? url : basePath + url;
}
