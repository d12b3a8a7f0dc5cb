import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  DidChangeWatchedFilesNotification,
  TextDocuments,
  TextDocumentSyncKind,
  type CompletionItem,
  type Connection,
  type Hover,
  type Location,
  type ServerCapabilities,
  type TextDocumentPositionParams,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { SiteAnalysis } from '../check/check-site.js';
import type { Finding } from '../check/findings.js';
import { positionOf } from '../errors/source.js';
import { fullReport } from '../errors/stack-trace.js';
import { realPathOf } from '../files/site-files.js';
import { atName, type AtCursor } from './cursor.js';
import { inTemplate, withReferenceFinished } from './in-template.js';
import { inXml, isWellFormed } from './in-xml.js';
import { argumentAt } from './names.js';
import { diagnosticOf, diskPathOf, zeroBased } from './places.js';
import { Analyses, siteOf } from './sites.js';

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: ['$', '.', '#', '<', '"', "'"] },
  hoverProvider: true,
  definitionProvider: true,
};

/** Long enough for the edits of one keystroke to arrive together. */
const DEBOUNCE_MILLISECONDS = 15;
/** Tools and the running site write these all the time, and `check` reads none of them. */
const NOT_A_SOURCE = /\/(\.git|node_modules)\/|\.(log|db|db-wal|db-shm)$/;

/** A file of a site that is open in the editor. */
interface OpenFile {
  document: TextDocument;
  realPath: string;
  site: string;
}

/** Answers an editor from what `check` finds in the text as it is typed. */
export class LanguageServer {
  readonly #documents = new TextDocuments(TextDocument);
  /** By URI. */
  readonly #open = new Map<string, OpenFile>();
  readonly #analyses = new Analyses(
    () => new Map([...this.#open.values()].map(({ realPath, document }) => [realPath, document.getText()])),
  );
  /** By site, the URIs for which the editor shows findings. */
  readonly #shown = new Map<string, string[]>();
  readonly #changedSites = new Set<string>();
  #isChecking = false;

  constructor(private readonly connection: Connection) {}

  listen(): void {
    const { connection } = this;
    connection.onInitialize(({ capabilities: { workspace } }) => {
      const watchers = [{ globPattern: '**/*' }];
      if (workspace?.didChangeWatchedFiles?.dynamicRegistration)
        connection.onInitialized(
          () => void connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }),
        );
      return { capabilities: CAPABILITIES, serverInfo: { name: 'pagewright' } };
    });
    connection.onDidChangeWatchedFiles(({ changes }) => {
      if (changes.every(({ uri }) => NOT_A_SOURCE.test(uri))) return;
      this.#analyses.noteSave();
      for (const site of this.#shown.keys()) this.#changed(site);
    });
    this.#documents.onDidChangeContent(({ document }) => this.#changed(this.#note(document)?.site));
    this.#documents.onDidSave(({ document }) => {
      this.#analyses.noteSave();
      this.#changed(this.#note(document)?.site);
    });
    this.#documents.onDidClose(({ document: { uri } }) => {
      this.#changed(this.#open.get(uri)?.site);
      this.#open.delete(uri);
    });
    connection.onCompletion((params) => this.#complete(params));
    connection.onHover((params) => this.#hover(params));
    connection.onDefinition((params) => this.#define(params));
    this.#documents.listen(connection);
    connection.listen();
  }

  /** Undefined for a file of no site, and for a new one until it is first saved. */
  #note(document: TextDocument): OpenFile | undefined {
    const { uri } = document;
    if (!this.#open.has(uri) && uri.startsWith('file:')) {
      const realPath = realPathOf(fileURLToPath(uri));
      const site = realPath && siteOf(realPath);
      if (site) this.#open.set(uri, { document, realPath, site });
    }
    return this.#open.get(uri);
  }

  #changed(site: string | undefined): void {
    if (site === undefined) return;
    this.#analyses.forget();
    this.#changedSites.add(site);
    if (this.#isChecking) return;
    this.#isChecking = true;
    setTimeout(() => void this.#checkChanged(), DEBOUNCE_MILLISECONDS);
  }

  /** Edits that arrive during a check add their site to the set again, and so make one more check between them. */
  async #checkChanged(): Promise<void> {
    for (const site of this.#changedSites) {
      this.#changedSites.delete(site);
      await this.#publish(site).catch((error: unknown) => this.connection.console.error(fullReport(error)));
    }
    this.#isChecking = false;
  }

  async #publish(site: string): Promise<void> {
    const files = [...this.#open.values()].filter((file) => file.site === site);
    const checked = new Map(
      files.map(({ document }) => [document.uri, { version: document.version, text: document.getText() }]),
    );
    const analysis = await this.#analyses.of(site);
    const byUri = new Map<string, Finding[]>(
      [...(this.#shown.get(site) ?? []), ...checked.keys()].map((uri) => [uri, []]),
    );
    for (const finding of analysis.findings) {
      const uri = this.#uriOf(diskPathOf(finding.file, site, analysis));
      if (!byUri.has(uri)) byUri.set(uri, []);
      byUri.get(uri)?.push(finding);
    }
    this.#shown.set(
      site,
      [...byUri].flatMap(([uri, findings]) => (findings.length > 0 ? uri : [])),
    );
    for (const [uri, findings] of byUri) {
      const { version, text } = checked.get(uri) ?? {};
      const lines = text?.split(/\r\n|\r|\n/);
      const diagnostics = findings.map((finding) => diagnosticOf(finding, lines));
      await this.connection.sendDiagnostics({ uri, version, diagnostics });
    }
  }

  /** An open file keeps the editor's spelling of its URI, which may go through a link. */
  #uriOf(diskPath: string): string {
    const open = [...this.#open.values()].find(({ realPath }) => realPath === diskPath);
    return open?.document.uri ?? pathToFileURL(diskPath).href;
  }

  async #atCursor(
    { textDocument, position }: TextDocumentPositionParams,
    isTyping = false,
  ): Promise<(AtCursor & OpenFile & { analysis: SiteAnalysis }) | undefined> {
    const file = this.#open.get(textDocument.uri);
    if (!file) return undefined;
    const { document, realPath } = file;
    const text = document.getText();
    const offset = document.offsetAt(position);
    const finished = isTyping ? withReferenceFinished(text, offset) : text;
    // A configuration that is half typed would leave the site without its folders.
    const isHalfTyped = /<jpublish\b/.test(text) && !isWellFormed(text);
    const analysis = await this.#analyses.supposing(file.site, realPath, isHalfTyped ? undefined : finished);
    const { site } = analysis;
    if (!site) return undefined;
    const argument = argumentAt(text, offset);
    const found =
      (argument && atName(site, text, argument)) ??
      inTemplate(analysis, { name: site.environment.files.nameOf(realPath), text }, offset) ??
      (realPath.endsWith('.xml') ? inXml(site, text, offset) : undefined);
    return found && { ...found, ...file, analysis };
  }

  async #complete(params: TextDocumentPositionParams): Promise<CompletionItem[]> {
    const found = await this.#atCursor(params, true);
    if (!found || found.start > found.document.offsetAt(params.position)) return [];
    const range = { start: found.document.positionAt(found.start), end: params.position };
    return found.choices().map((choice) => ({ ...choice, textEdit: { range, newText: choice.label } }));
  }

  async #hover(params: TextDocumentPositionParams): Promise<Hover | null> {
    const found = await this.#atCursor(params);
    const value = found?.description?.();
    if (!found || !value) return null;
    const { document, start, end } = found;
    return {
      contents: { kind: 'markdown', value },
      range: { start: document.positionAt(start), end: document.positionAt(end) },
    };
  }

  async #define(params: TextDocumentPositionParams): Promise<Location[]> {
    const found = await this.#atCursor(params);
    if (!found?.definitions) return [];
    return found.definitions().map((place) => {
      const start = zeroBased(positionOf(place));
      return {
        uri: this.#uriOf(diskPathOf(place.source.name, found.site, found.analysis)),
        range: { start, end: start },
      };
    });
  }
}
