import { execFile, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { devNull, tmpdir } from 'node:os';
import path from 'node:path';
import { LRUCache } from 'lru-cache';
import { SiteError } from '../../../errors/site-error.js';
import { JobQueue, siteClosing } from './job-queue.js';

const ARGUMENTS = ['-fo', '-', '-pdf', '-'];

/** On Windows `fop` is a batch file, which only cmd.exe can run. If there is none, starting `fop` reports that. */
export function fopCommand(platform: NodeJS.Platform, env: NodeJS.ProcessEnv): { file: string; args: string[] } {
  const folders = platform === 'win32' ? (env.PATH ?? '').split(';').filter(Boolean) : [];
  const batch = ['fop.bat', 'fop.cmd'].find((name) =>
    folders.some((folder) => existsSync(path.join(folder.replaceAll('"', ''), name))),
  );
  return batch
    ? { file: env.ComSpec ?? 'cmd.exe', args: ['/d', '/c', batch, ...ARGUMENTS] }
    : { file: 'fop', args: ARGUMENTS };
}

const IS_WINDOWS = process.platform === 'win32';
const MOST = { waiting: 32, cachedBytes: 64 * 1024 * 1024, pdfBytes: 256 * 1024 * 1024, logCharacters: 256 * 1024 };
/** The -D options stop host name look-ups and DTD loading. The -XX options make a short-lived JVM start faster. */
const JAVA_OPTIONS = `-Djdk.net.hosts.file=${devNull} -Djavax.xml.accessExternalDTD= -XX:TieredStopAtLevel=1 -XX:-UsePerfData`;

const CONFIGURATION_FILE = 'fop.xconf';
const MISSING_GLYPH = /Glyph .*?\(0x([\da-f]+)[^)]*\) not available in font/gi;

export interface FopInput {
  /** An XSL-FO document. */
  objects: string;
  configuration?: string;
}

function missingLettersIn(log: string): string[] {
  const codes = new Set([...log.matchAll(MISSING_GLYPH)].map(([, code = '']) => code.toUpperCase()));
  return [...codes].map((code) => `${String.fromCodePoint(parseInt(code, 16))} (U+${code.padStart(4, '0')})`);
}

function causeIn(log: string): string {
  const lines = log
    .split(/\r?\n/)
    .filter((line) => line.trim() && !/^(\s+at |Picked up|\[(warning|INFO|WARN)\])/.test(line));
  const line = lines.find((candidate) => /(Exception|Error): /.test(candidate)) ?? lines.at(-1) ?? 'it gave no reason';
  return line
    .replace(/^.*(Exception|Error): /, '')
    .replace(/file:\S*|\(See position[^)]*\)/g, '')
    .trim()
    .slice(0, 500);
}

/** Makes PDFs with Apache FOP. */
export class Fop {
  readonly #turns: JobQueue;
  readonly #made = new LRUCache<string, Buffer>({ maxSize: MOST.cachedBytes, sizeCalculation: (pdf) => pdf.length });
  readonly #making = new Map<string, Promise<Buffer>>();
  readonly #stoppers = new Set<(error: SiteError) => void>();
  #isClosed = false;

  constructor(
    processes: number,
    private readonly seconds: number,
    private readonly warn: (message: string) => void,
  ) {
    this.#turns = new JobQueue('PDFs', { running: processes, waiting: MOST.waiting });
  }

  /** `input` is the whole cache key, so it must embed every image and give the version of every font. */
  async render(input: FopInput): Promise<Buffer> {
    const key = createHash('sha256')
      .update(input.objects)
      .update(input.configuration ?? '')
      .digest('base64');
    const known = this.#made.get(key) ?? this.#making.get(key);
    if (known) return known;
    const making = this.#turns.take(() => this.#make(input));
    this.#making.set(key, making);
    try {
      const pdf = await making;
      this.#made.set(key, pdf);
      return pdf;
    } finally {
      this.#making.delete(key);
    }
  }

  close(): void {
    this.#isClosed = true;
    this.#turns.close();
    for (const stop of this.#stoppers) stop(siteClosing());
  }

  async #make({ objects, configuration }: FopInput): Promise<Buffer> {
    if (configuration === undefined) return this.#run(objects, tmpdir(), []);
    const folder = await mkdtemp(path.join(tmpdir(), 'pagewright-fop-'));
    try {
      await writeFile(path.join(folder, CONFIGURATION_FILE), configuration);
      if (this.#isClosed) throw siteClosing();
      // A relative name needs no quoting for cmd.exe.
      return await this.#run(objects, folder, ['-c', CONFIGURATION_FILE]);
    } finally {
      await rm(folder, { recursive: true, force: true }).catch(() => {});
    }
  }

  #run(objects: string, cwd: string, options: string[]): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const env = { ...process.env, JAVA_TOOL_OPTIONS: `${process.env.JAVA_TOOL_OPTIONS ?? ''} ${JAVA_OPTIONS}` };
      const { file, args } = fopCommand(process.platform, process.env);
      // Runs in its own process group, since `fop` is a script and Java may be its child.
      const child = spawn(file, [...args, ...options], { env, cwd, detached: !IS_WINDOWS, windowsHide: true });
      const chunks: Buffer[] = [];
      let [size, log] = [0, ''];
      const stop = (error: SiteError): void => {
        reject(error);
        try {
          if (IS_WINDOWS) execFile('taskkill', ['/pid', `${child.pid}`, '/t', '/f'], () => child.kill());
          else if (child.pid) process.kill(-child.pid, 'SIGKILL');
        } catch {
          child.kill('SIGKILL');
        }
      };
      const hint = 'Make the document smaller, or raise <limits pdf-seconds="…"/>.';
      const timer = setTimeout(
        () => stop(new SiteError('pdf-timeout', `FOP took longer than ${this.seconds} s`, { hint })),
        this.seconds * 1000,
      );
      this.#stoppers.add(stop);
      child.stdout.on('data', (chunk: Buffer) => {
        if ((size += chunk.length) <= MOST.pdfBytes) chunks.push(chunk);
        else stop(new SiteError('pdf-too-large', 'a PDF may take up 256 MB at most'));
      });
      child.stderr.setEncoding('utf8').on('data', (text: string) => (log = (log + text).slice(-MOST.logCharacters)));
      // FOP may stop before it has read everything; its exit code says why.
      child.stdin.on('error', () => {}).end(objects);
      child.on('error', (cause: NodeJS.ErrnoException) =>
        reject(
          cause.code === 'ENOENT'
            ? new SiteError(
                'fop-not-installed',
                'PDF needs Apache FOP: install it so that the command fop is on the PATH',
                { hint: 'On Debian or Ubuntu: apt install fop' },
              )
            : new SiteError('pdf-failed', `fop could not be started: ${cause.code}`, { cause }),
        ),
      );
      child.on('close', (code, signal) => {
        clearTimeout(timer);
        this.#stoppers.delete(stop);
        const missing = missingLettersIn(log).join(', ');
        if (missing) this.warn(`a PDF shows # for ${missing}: add a font that has them to fonts/`);
        const pdf = Buffer.concat(chunks);
        if (code === 0 && pdf.toString('latin1', 0, 5) === '%PDF-') resolve(pdf);
        else reject(new SiteError('pdf-failed', `FOP made no PDF (exit ${code ?? signal}): ${causeIn(log)}`));
      });
    });
  }
}
