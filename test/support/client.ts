import http from 'node:http';

export interface Reply {
  status: number;
  headers: Headers;
  body: string;
  bytes: Buffer;
}

export interface Sent {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

/** One visitor with a cookie jar. Paths go out exactly as written, and redirects are not followed. */
export class Client {
  readonly cookies = new Map<string, string>();

  constructor(readonly origin: string) {}

  request(path: string, { method = 'GET', headers = {}, body }: Sent = {}): Promise<Reply> {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const options = { path, method, agent: false, headers: { ...(cookie && { cookie }), ...headers } };
    return new Promise((resolve, reject) => {
      const request = http.request(this.origin, options, (response) => this.#read(response).then(resolve, reject));
      request.on('error', reject).end(body);
    });
  }

  get(path: string, headers?: Record<string, string>): Promise<Reply> {
    return this.request(path, { headers });
  }

  async text(path: string, headers?: Record<string, string>): Promise<string> {
    return (await this.get(path, headers)).body;
  }

  /** Fields go URL-encoded, and FormData as multipart. */
  async post(path: string, fields: Record<string, string> | string[][] | FormData = {}, headers = {}): Promise<Reply> {
    const encoded = new Response(fields instanceof FormData ? fields : new URLSearchParams(fields));
    return this.request(path, {
      method: 'POST',
      headers: { 'content-type': encoded.headers.get('content-type')!, ...headers },
      body: Buffer.from(await encoded.arrayBuffer()),
    });
  }

  async #read(response: http.IncomingMessage): Promise<Reply> {
    const bytes = Buffer.concat(await response.toArray());
    const headers = new Headers();
    for (const [name, values] of Object.entries(response.headersDistinct)) {
      for (const value of values!) headers.append(name, value);
    }
    for (const cookie of headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(cookie)!;
      if (/max-age=0\b/i.test(cookie)) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return { status: response.statusCode!, headers, body: bytes.toString(), bytes };
  }
}
