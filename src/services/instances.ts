import type { Logger } from 'pino';
import { logProblem } from '../logging/log.js';
import { instantiate } from '../modules/default-function.js';
import { locateInModule } from '../errors/stack-trace.js';
import { locate, SiteError } from '../errors/site-error.js';
import { withTimeout } from '../modules/timeout.js';
import { placeOf } from '../xml/xml-element.js';
import type { Declaration } from './declaration.js';
import { copyObject } from './own-data.js';
import type { LoadedService } from './service-module.js';
import { isThenable } from '../views/maybe-promise.js';

/** A service as site code gets it: a promise if its factory is async, and otherwise the object itself. */
export type Instance = object | Promise<object>;

export interface InstanceSettings {
  /** The second argument of a class or factory. */
  environment: object;
  limitSeconds: number;
  log: Logger;
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Prevents an `unhandledRejection` from a promise that site code may never await. */
export function ignoreUnhandledRejection<T>(result: Promise<T>): Promise<T> {
  result.catch(() => undefined);
  return result;
}

/** Creates and closes service instances. */
export class Instances {
  readonly #pendingCloses = new Set<Promise<void>>();

  constructor(private readonly settings: InstanceSettings) {}

  make(declaration: Declaration, { file, exports }: LoadedService): Instance {
    const { element, name, scope } = declaration;
    const { environment, limitSeconds } = this.settings;
    const problem = (code: string, message: string, hint?: string): SiteError =>
      new SiteError(code, message, { place: file.start(), hint });
    const fail = (error: unknown): never => {
      throw locate(locateInModule(error, 'service-failed'), placeOf(element));
    };
    const checked = (made: unknown): object => {
      if (isObject(made)) return made;
      const message = 'the default export of a service must be an object, a class or a function that returns an object';
      throw problem('not-a-service', message, 'Write: export default class { … }');
    };
    try {
      const exported = exports.default;
      if (typeof exported !== 'function') {
        return scope === 'application' ? checked(exported) : copyObject(checked(exported));
      }
      const made = instantiate(exported, [element, environment]);
      if (!isThenable(made)) return checked(made);
      const making = Promise.resolve(made);
      const late = (): Error => {
        void making.then(
          (abandoned) => (isObject(abandoned) ? this.close(name, abandoned) : undefined),
          () => undefined,
        );
        return problem('service-timed-out', `making the service "${name}" took more than ${limitSeconds} s`);
      };
      return ignoreUnhandledRejection(withTimeout(limitSeconds, making, late).then(checked).catch(fail));
    } catch (error) {
      return fail(error);
    }
  }

  close(name: string, instance: Instance): Promise<void> {
    return this.closing(name, async () => {
      // A failed creation was already reported to the requests that used the service.
      const made = await Promise.resolve(instance).catch(() => undefined);
      const closable = made as { close?: () => unknown } | undefined;
      if (typeof closable?.close === 'function') await closable.close();
    });
  }

  /** Runs a service's clean-up within the time limit. Never rejects: a failure is logged. */
  closing(name: string, work: () => Promise<unknown>): Promise<void> {
    const { limitSeconds, log } = this.settings;
    const late = (): Error =>
      new SiteError('service-timed-out', `closing the service "${name}" took more than ${limitSeconds} s`);
    const closing: Promise<void> = withTimeout(limitSeconds, work(), late)
      .catch((error: unknown) => logProblem(log, 'error', locateInModule(error, 'service-failed')))
      .then(() => void this.#pendingCloses.delete(closing));
    this.#pendingCloses.add(closing);
    return closing;
  }

  async allClosed(): Promise<void> {
    while (this.#pendingCloses.size > 0) await Promise.all(this.#pendingCloses);
  }
}
