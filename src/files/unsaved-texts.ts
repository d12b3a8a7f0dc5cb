let current: ReadonlyMap<string, string> | undefined;

/** What an editor has in place of the file at this real path. Always undefined outside the language server. */
export const unsavedTextOf = (realPath: string): string | undefined => current?.get(realPath);

/** Files that are first looked up during `work` have these texts. Only one such work may run at a time. */
export async function withUnsavedTexts<T>(texts: ReadonlyMap<string, string>, work: () => Promise<T>): Promise<T> {
  current = texts;
  try {
    return await work();
  } finally {
    current = undefined;
  }
}
