import { createServer, STATUS_CODES, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { Server as NetServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export interface TimeLimits {
  headerSeconds: number;
  requestSeconds: number;
  idleSeconds: number;
}

type ParserError = NodeJS.ErrnoException & { rawPacket?: Buffer };

const MAX_URL_LENGTH = 8 * 1024;
const MAX_HEADER_BYTES = 16 * 1024;
const LONG_REQUEST_LINE = new RegExp(`^[A-Z]+ \\S{${MAX_URL_LENGTH + 1}}`);
const FINISH_MILLISECONDS = 25_000;
const POLL_MILLISECONDS = 20;
/**
 * On shutdown, an idle connection is closed after a second of silence, since a request may be on its way (RFC 9112,
 * 9.5). Polls are counted, not timed: a blocked event loop has not read what came meanwhile.
 */
const QUIET_POLLS = 50;

function statusFor({ code, rawPacket }: ParserError): number {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return 408;
  if (code === 'HPE_CHUNK_EXTENSIONS_OVERFLOW') return 413;
  if (code !== 'HPE_HEADER_OVERFLOW') return 400;
  return LONG_REQUEST_LINE.test(rawPacket?.toString('latin1') ?? '') ? 414 : 431;
}

/** An HTTP server with size and time limits on requests, and graceful shutdown. */
export class LimitedServer {
  readonly http: Server;
  /** Each open connection, with its latest response. */
  readonly #connections = new Map<Socket, ServerResponse | undefined>();
  #isStopping = false;

  constructor(
    handler: RequestListener,
    /** Called for each new connection, so that a reloaded configuration takes effect. */
    private readonly limits: () => TimeLimits,
  ) {
    const options = { maxHeaderSize: MAX_HEADER_BYTES, connectionsCheckingInterval: 250 };
    this.http = createServer(options, (request, response) => {
      this.#connections.set(request.socket, response);
      if (this.#isStopping) response.setHeader('Connection', 'close');
      if ((request.url ?? '').length <= MAX_URL_LENGTH) return handler(request, response);
      response.writeHead(414, { 'Content-Type': 'text/plain', Connection: 'close' });
      response.end(`A URL may have at most ${MAX_URL_LENGTH} characters.\n`);
    });
    // Headers are limited by total size. With a count limit, Node would silently drop the excess.
    this.http.maxHeadersCount = 0;
    this.http.prependListener('connection', (socket: Socket) => this.#admit(socket));
    this.http.on('timeout', (socket: Socket) => this.#dropIfStalled(socket));
    this.http.on('clientError', (error, socket) => this.#refuse(socket as Socket, statusFor(error)));
  }

  /** Resolves when all responses are flushed, with the number of connections that timed out. */
  async stop(): Promise<number> {
    this.#isStopping = true;
    // The HTTP server's own close() also drops a connection whose answer is complete but not yet sent.
    if (this.http.listening) NetServer.prototype.close.call(this.http);
    const started = performance.now();
    const quiet = new Map<Socket, { bytesRead: number; polls: number }>();
    for (let waited = 0; this.#connections.size > 0 && waited < FINISH_MILLISECONDS;) {
      for (const [socket, response] of this.#connections) {
        if (response && !response.headersSent) response.setHeader('Connection', 'close');
        const { bytesRead } = socket;
        const last = quiet.get(socket);
        const isAnswering = response !== undefined && !response.writableFinished;
        if (isAnswering || last?.bytesRead !== bytesRead) quiet.set(socket, { bytesRead, polls: 0 });
        else if (++last.polls >= QUIET_POLLS) socket.destroy();
      }
      await sleep(POLL_MILLISECONDS);
      waited = performance.now() - started;
    }
    const late = [...this.#connections.keys()];
    for (const socket of late) socket.destroy();
    return late.length;
  }

  #admit(socket: Socket): void {
    const { headerSeconds, requestSeconds, idleSeconds } = this.limits();
    this.http.headersTimeout = Math.ceil(Math.min(headerSeconds, requestSeconds) * 1000);
    this.http.requestTimeout = Math.ceil(requestSeconds * 1000);
    this.http.timeout = this.http.keepAliveTimeout = Math.ceil(idleSeconds * 1000);
    this.#connections.set(socket, undefined);
    socket.once('close', () => this.#connections.delete(socket));
  }

  /** Closes an idle connection, unless the client is waiting for the server. */
  #dropIfStalled(socket: Socket): void {
    const response = this.#connections.get(socket);
    if (!response || response.writableFinished || socket.writableLength > 0) socket.destroy();
    else if (!response.req.complete && response.req.readableLength === 0) this.#refuse(socket, 408);
  }

  #refuse(socket: Socket, status: number): void {
    const response = this.#connections.get(socket);
    const isAnswering = response?.headersSent && !(response.writableFinished && response.req.complete);
    if (socket.writable && !isAnswering) {
      socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`);
    }
    socket.destroy();
  }
}
