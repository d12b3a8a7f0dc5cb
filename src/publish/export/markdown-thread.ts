import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { Markup } from '../../views/escaping/markup.js';
import type { SiteMarkdown } from '../../content/markdown/site-markdown.js';
import {
  claim,
  markupOf,
  tryToRender,
  type MarkdownReply,
  type MarkdownWork,
  type Rendering,
} from './markdown-work.js';

/** A text this far ahead of the thread is worth waiting for. A feed or a list may ask for the last one first. */
const MAX_TEXTS_AHEAD = 16;
/** How long the main thread waits in all before it renders too. To warm up its own parser costs it about as much. */
const PATIENCE_MILLISECONDS = 500;
const NAP_MILLISECONDS = 5;
/** Nothing changes it, so to wait for a change is to sleep. */
const ASLEEP = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

interface Job {
  readonly index: number;
  readonly text: string;
  isDone?: boolean;
  rendering?: Rendering;
}

/**
 * A thread that renders trusted Markdown before the main one needs it. It has no copy of the site, so it starts quickly
 * and suits sites with code too. The main thread waits for it only briefly. After that, whichever of the two claims a
 * text renders it.
 */
export class MarkdownThread {
  readonly #worker: Worker;
  readonly #port: MessagePort;
  readonly #claims: Int32Array;
  readonly #jobs: Job[] = [];
  /** The jobs that nobody has asked for yet, by length, since a text as a key would have to be hashed. */
  readonly #unasked = new Map<number, Job[]>();
  /** No earlier job is left to claim. */
  #firstOpen = 0;
  #lastReceived = -1;
  #patience = PATIENCE_MILLISECONDS;

  constructor(
    private readonly markdown: SiteMarkdown,
    maxTexts: number,
    onFailure: (error: unknown) => void,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    this.#claims = new Int32Array(new SharedArrayBuffer(maxTexts * Int32Array.BYTES_PER_ELEMENT));
    const workerData: MarkdownWork = { port: port2, claims: this.#claims, highlight: markdown.highlight };
    const script = new URL('./markdown-worker.js', import.meta.url);
    this.#worker = new Worker(script, { workerData, transferList: [port2] }).on('error', onFailure);
    markdown.current.renderedAhead = (text) => this.#take(text);
  }

  /** Give the texts in the order in which they will be needed. */
  render(texts: string[]): void {
    for (const text of texts) {
      const job = { index: this.#jobs.length, text };
      this.#jobs.push(job);
      if (!this.#unasked.get(text.length)?.push(job)) this.#unasked.set(text.length, [job]);
    }
    this.#port.postMessage(texts);
  }

  async stop(): Promise<void> {
    this.markdown.current.renderedAhead = undefined;
    await this.#worker.terminate();
  }

  /** Undefined leaves the text to the caller. */
  #take(text: string): Markup | undefined {
    const alike = this.#unasked.get(text.length) ?? [];
    const position = alike.findIndex((job) => job.text === text);
    const [job] = position < 0 ? [] : alike.splice(position, 1);
    if (!job) return undefined;
    this.#waitFor(job);
    if (claim(this.#claims, job.index)) return undefined;
    this.#receiveUpTo(job);
    while (!job.isDone && this.#renderAnother()) this.#receiveUpTo(job);
    return job.rendering && markupOf(job.rendering);
  }

  #waitFor(job: Job): void {
    this.#receiveUpTo(job);
    while (!job.isDone && job.index - this.#lastReceived <= MAX_TEXTS_AHEAD && this.#patience > 0) {
      Atomics.wait(ASLEEP, 0, 0, NAP_MILLISECONDS);
      this.#patience -= NAP_MILLISECONDS;
      this.#receiveUpTo(job);
    }
  }

  #receiveUpTo(wanted: Job): void {
    for (let received; !wanted.isDone && (received = receiveMessageOnPort(this.#port));) {
      const [index, rendering] = received.message as MarkdownReply;
      this.#finish(this.#jobs[index] as Job, rendering);
      this.#lastReceived = index;
    }
  }

  /** False if every text has been claimed. */
  #renderAnother(): boolean {
    for (let job; (job = this.#jobs[this.#firstOpen]); this.#firstOpen++) {
      if (!claim(this.#claims, job.index)) continue;
      this.#finish(job, tryToRender(this.markdown.current, job.text));
      return true;
    }
    return false;
  }

  #finish(job: Job, rendering: Rendering | undefined): void {
    job.isDone = true;
    job.rendering = rendering;
  }
}
