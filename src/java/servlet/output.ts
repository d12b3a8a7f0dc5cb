import { LEFT_TO_KOA, textAnswer, type Answer } from '../../exchange/answer.js';
import type { Exchange } from '../../exchange/exchange.js';

/** What site code has written through `getWriter()` and `getOutputStream()`. */
export class ResponseBuffer {
  readonly #parts: (string | Buffer)[] = [];

  add(part: string | Buffer): void {
    const last = this.#parts.at(-1);
    // Text is encoded in one piece, since a character may be split between two writes.
    if (typeof part === 'string' && typeof last === 'string') this.#parts[this.#parts.length - 1] = last + part;
    else this.#parts.push(part);
  }

  /**
   * Prepends the output to the page, or uses it as the body if there is none. Redirects, errors and files discard it.
   */
  joinedTo(answer: Answer, exchange: Exchange): Answer {
    if (answer === LEFT_TO_KOA || answer.file || answer.failure || answer.location !== undefined) return answer;
    const defaultType = typeof this.#parts[0] === 'string' ? 'txt' : 'bin';
    const { type = defaultType } = textAnswer(exchange, '', answer.type ?? exchange.chosenType ?? defaultType);
    const written = this.#parts.map((part) =>
      typeof part === 'string' ? textAnswer(exchange, part, type).body : part,
    );
    const bytes = [...written, answer.body].map((part = '') => (typeof part === 'string' ? Buffer.from(part) : part));
    return { status: answer.body === undefined ? exchange.status : answer.status, type, body: Buffer.concat(bytes) };
  }
}

/** Java's PrintWriter and ServletOutputStream. Nothing is escaped. Each `''` keeps a template from printing the call. */
export class ServletOutput {
  readonly #exchange: Exchange;
  readonly #takesBytes: boolean;

  /** @internal */
  constructor(exchange: Exchange, takesBytes: boolean) {
    this.#exchange = exchange;
    this.#takesBytes = takesBytes;
  }

  /** A number is one byte to a stream, and one character to a writer. */
  write(data: string | number | Uint8Array, offset = 0, length = Infinity): '' {
    if (data instanceof Uint8Array) return this.#add(Buffer.from(data.subarray(offset, offset + length)));
    if (typeof data !== 'number') return this.#add(String(data).slice(offset, offset + length));
    return this.#add(this.#takesBytes ? Buffer.of(data) : String.fromCharCode(data));
  }

  print(value: unknown): '' {
    return this.#add(String(value));
  }

  println(value: unknown = ''): '' {
    return this.#add(`${String(value)}${this.#takesBytes ? '\r\n' : '\n'}`);
  }

  append(value: unknown): this {
    this.print(value);
    return this;
  }

  /** Sends nothing yet, so that a later failure can still become an error page. */
  flush(): '' {
    return '';
  }

  /** Ends the request with what has been written. */
  close(): '' {
    this.#exchange.dependencies.sideEffect('the response');
    this.#exchange.end({ status: this.#exchange.status });
    return '';
  }

  #add(part: string | Buffer): '' {
    this.#exchange.dependencies.sideEffect('the response');
    (this.#exchange.written ??= new ResponseBuffer()).add(part);
    return '';
  }
}
