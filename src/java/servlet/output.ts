import { ResponseBuffer } from '../../exchange/answer.js';
import type { RequestState } from '../../exchange/request-state.js';

/** Java's PrintWriter and ServletOutputStream. Nothing is escaped. Each `''` keeps a template from printing the call. */
export class ServletOutput {
  readonly #exchange: RequestState;
  readonly #takesBytes: boolean;

  /** @internal */
  constructor(exchange: RequestState, takesBytes: boolean) {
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
