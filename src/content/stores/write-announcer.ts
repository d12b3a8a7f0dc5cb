type Announcer = (realPath: string) => Promise<unknown>;

let announcer: Announcer | undefined;

/** For a process that serves the same folders as others. `announce` resolves once they can see the change. */
export function setWriteAnnouncer(announce: Announcer): void {
  announcer = announce;
}

export async function announceWrite(realPath: string): Promise<void> {
  await announcer?.(realPath);
}
