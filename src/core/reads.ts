/** What one request read, which decides whether its page may be reused and who may store it. */
export class Reads {
  /** True while a page renders and could still be reused. */
  isRecording = false;
  /** Why this render cannot stand in for another, if it cannot. */
  ruledOutBy: string | undefined;
  /** Each says whether something that the render read is still as it was. */
  readonly checks: (() => boolean)[] = [];
  readonly fileNames: string[] = [];
  /** What was read or set that belongs to this visitor, such as `session:user` or `cookie:theme`. */
  personalKeys: Set<string> | undefined;

  dependOn(isUnchanged: () => boolean, fileName?: string): void {
    if (!this.isRecording) return;
    this.checks.push(isUnchanged);
    if (fileName !== undefined) this.fileNames.push(fileName);
  }

  /** `what` completes "the page read …": something that may differ next time with no file having changed. */
  volatile(what: string): void {
    if (this.isRecording) this.ruledOutBy ??= what;
  }

  personal(key: string): void {
    (this.personalKeys ??= new Set()).add(key);
    this.volatile(key);
  }
}
