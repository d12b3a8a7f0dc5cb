import { randomUUID } from 'node:crypto';
import { linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { open, rename, rm, stat } from 'node:fs/promises';
import path from 'node:path';

/** Calls fsync on a folder, so that changes to its entries survive a power cut. Windows cannot open a folder. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  await handle.sync().finally(() => handle.close());
}

const temporaryBeside = (target: string): string => path.join(path.dirname(target), `.${randomUUID()}.tmp`);

/** Replaces a file atomically: readers never see a partial write, even if several workers write at once. */
export async function replaceFile(target: string, content: string | Buffer): Promise<void> {
  const temporary = temporaryBeside(target);
  try {
    const before = await stat(target).catch(() => undefined);
    const handle = await open(temporary, 'wx', before?.mode);
    await handle
      .writeFile(content)
      .then(() => handle.sync())
      .finally(() => handle.close());
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

/** Makes a file that never changes. link() fails if the target exists, so racing processes all get the same whole file. */
export function createFileOnce(target: string, content: string | Buffer, { isPrivate = false } = {}): void {
  mkdirSync(path.dirname(target), { recursive: true, mode: isPrivate ? 0o700 : 0o777 });
  const temporary = temporaryBeside(target);
  try {
    writeFileSync(temporary, content, { mode: isPrivate ? 0o600 : 0o666, flush: true });
    linkSync(temporary, target);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(temporary, { force: true });
  }
}
