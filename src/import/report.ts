const MAX_LINES = 12;

type Topics = Map<string, Set<string>>;

const byFiles = (topics: Topics): [string, string[]][] =>
  [...topics]
    .map(([topic, files]): [string, string[]] => [topic, [...files]])
    .sort(([, a], [, b]) => b.length - a.length);

/** What an import did not simply move, with the old files that each remark is about. */
export class Report {
  readonly leftOut = new Set<string>();
  readonly #sections = {
    'Left to do': new Map() as Topics,
    'Still hidden': new Map() as Topics,
    'Not moved': new Map() as Topics,
  };

  toDo(task: string, file: string): void {
    this.#add('Left to do', task, file);
  }

  hidden(kind: string, file: string): void {
    this.#add('Still hidden', kind, file);
  }

  notMoved(kind: string, file: string, line?: number): void {
    this.leftOut.add(file);
    this.#add('Not moved', kind, line ? `${file}:${line}` : file);
  }

  excluded(file: string): void {
    this.notMoved('Files that the old site excluded', file);
  }

  inOtherFormat(file: string): void {
    this.notMoved('Pages that are neither Markdown nor HTML', file);
  }

  /** A line for each remark, those about the most files first. */
  get summary(): string[] {
    return this.#filled.flatMap(([title, topics]) => [
      '',
      `${title}:`,
      ...topics
        .slice(0, MAX_LINES)
        .map(([topic, files]) => `${String(files.length).padStart(6)}  ${topic} (${files[0]}${files[1] ? ', …' : ''})`),
      ...(topics.length > MAX_LINES ? [`        and ${topics.length - MAX_LINES} more`] : []),
    ]);
  }

  /** Every remark with all of its files. */
  get markdown(): string {
    const sections = this.#filled.flatMap(([title, topics]) => [
      `## ${title}`,
      ...topics.map(([topic, files]) => `### ${topic}\n\n${files.map((file) => `- \`${file}\``).join('\n')}`),
    ]);
    return `${['# The import', 'Paths are those of the old site.', ...sections].join('\n\n')}\n`;
  }

  get #filled(): [string, [string, string[]][]][] {
    return Object.entries(this.#sections).flatMap(([title, topics]) =>
      topics.size > 0 ? [[title, byFiles(topics)]] : [],
    );
  }

  #add(section: 'Left to do' | 'Still hidden' | 'Not moved', topic: string, file: string): void {
    const topics = this.#sections[section];
    topics.set(topic, (topics.get(topic) ?? new Set<string>()).add(file));
  }
}
