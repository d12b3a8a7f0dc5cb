import type { DateUtilities } from '../formats/date-utilities.js';
import type { NumberUtilities } from '../formats/number-utilities.js';
import type { Syslog } from '../../logging/syslog.js';
import type { UrlUtilities } from '../../exchange/url-utilities.js';
import { Variables, type Context, type Provider } from '../../exchange/variables.js';
import type { RequestState } from '../../exchange/request-state.js';
import { encodingMapOf, type CharacterEncodingMap } from './encoding-map.js';
import type { ServletPage } from './page.js';
import type { ServletRequest } from './request.js';
import type { ServletResponse } from './response.js';
import type { ServletSession } from './session.js';

const STOP = 'stop-processing';

/** JPublishContext's methods. What belongs to a request is null in a startup or shutdown action. */
export interface JPublishContext<Site> extends Context {
  containsKey(name: string): boolean;
  /** The names that actions and templates have set. */
  getKeys(): string[];
  getRequest(): ServletRequest;
  getResponse(): ServletResponse;
  getSession(): ServletSession;
  getPage(): ServletPage;
  getSyslog(): Syslog;
  getSiteContext(): Site;
  getApplication(): Site;
  getCharacterEncodingMap(): CharacterEncodingMap;
  getUrlUtilities(): UrlUtilities;
  getDateUtilities(): DateUtilities;
  getNumberUtilities(): NumberUtilities;
  getStopProcessing(): unknown;
  /** Null clears the flag. */
  setStopProcessing(value?: unknown): void;
  /** Lets actions replace reserved names, for the rest of the request or until the check is enabled again. */
  disableCheckReservedNames(): void;
  enableCheckReservedNames(): void;
}

/** A request, with the objects that site code gets for it. */
export interface RequestObjects extends RequestState {
  readonly request: ServletRequest;
  readonly response: ServletResponse;
  readonly session: ServletSession;
  readonly page: ServletPage;
  readonly variables: Variables;
}

/** A function and not a method, because site code can call every method of a context. */
export let requestObjectsOf: (context: Context) => RequestObjects | undefined;

/** The variables, as actions get them. */
export class ContextForActions extends Variables {
  readonly #exchange: RequestObjects | undefined;
  readonly #site: () => object;

  static {
    requestObjectsOf = (context) => (#exchange in context ? context.#exchange : undefined);
  }

  constructor(provider: Provider, site: () => object, exchange?: RequestObjects) {
    super(provider, exchange?.dependencies);
    this.#exchange = exchange;
    this.#site = site;
  }

  getRequest(): ServletRequest | null {
    return this.#exchange?.request ?? null;
  }

  getResponse(): ServletResponse | null {
    return this.#exchange?.response ?? null;
  }

  getSession(): ServletSession | null {
    return this.#exchange?.session ?? null;
  }

  getPage(): ServletPage | null {
    return this.#exchange?.page ?? null;
  }

  getSyslog(): unknown {
    return this.#exchange?.syslog ?? this.get('syslog');
  }

  getSiteContext(): object {
    return this.#site();
  }

  getApplication(): object {
    return this.#site();
  }

  getCharacterEncodingMap(): CharacterEncodingMap | null {
    return this.#exchange ? encodingMapOf(this.#exchange.encoding) : null;
  }

  getUrlUtilities(): unknown {
    return this.get('urlUtilities');
  }

  getDateUtilities(): unknown {
    return this.get('dateUtilities');
  }

  getNumberUtilities(): unknown {
    return this.get('numberUtilities');
  }

  getStopProcessing(): unknown {
    return this.putByAction(STOP) ?? null;
  }

  setStopProcessing(value: unknown = STOP): void {
    this.put(STOP, value);
  }

  disableCheckReservedNames(): void {
    this.checkReservedNames(false);
  }

  enableCheckReservedNames(): void {
    this.checkReservedNames(true);
  }
}

/** `$context`, which JPublish provides under `<debug>`. It reads and sets variables as the template itself would. */
export function contextForTemplates({ variables, dependencies }: RequestObjects): object {
  const all = (): Variables => {
    dependencies.markUncacheable('$context');
    return variables;
  };
  return {
    get: (name: string) => all().getForTemplate(name),
    put(name: string, value: unknown) {
      all().setByTemplate(name, value);
      return '';
    },
    containsKey: (name: string) => all().containsKey(name),
    getKeys: () => all().getKeys(),
  };
}
