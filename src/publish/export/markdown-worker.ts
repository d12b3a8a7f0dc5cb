// The program of a MarkdownThread.
import { workerData } from 'node:worker_threads';
import { Markdown } from '../../content/markdown/markdown.js';
import { defaultParsers } from '../../content/markdown/parsers.js';
import { claim, tryToRender, type MarkdownReply, type MarkdownWork } from './markdown-work.js';

const { port, claims, highlight } = workerData as MarkdownWork;
const markdown = new Markdown(defaultParsers(highlight), false);
let index = 0;

port.on('message', (texts: string[]) => {
  for (const text of texts) {
    if (claim(claims, index)) port.postMessage([index, tryToRender(markdown, text)] satisfies MarkdownReply);
    index++;
  }
});
