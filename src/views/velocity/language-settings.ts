import type { Logger } from 'pino';
import type { Markup } from '../escaping/markup.js';
import type { MaybePromise } from '../maybe-promise.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import type { Place, Source } from '../../errors/source.js';
import type { Exchange } from '../../exchange/exchange.js';
import type { TemplateFolder } from '../template-folder.js';
import type { HostDirective, VelocitySettings } from './engine/engine.js';

/** A macro that the server provides. */
export interface ProvidedDirective {
  create(exchange: Exchange): HostDirective;
  /** Throws if a call is wrong. An argument that is not a literal is undefined. */
  check?(args: (string | undefined)[], place: Place): void;
}

export interface VelocityLanguageSettings {
  engine: VelocitySettings;
  templates: TemplateFolder;
  autoEscape: boolean;
  /** Where likely mistakes are reported; undefined in production. */
  warnings: Logger | undefined;
  libraries(dependencies?: RenderDependencies): readonly Source[];
  /** What `#parse("repository:name://path")` prints or runs. */
  loadContent(repository: string, path: string, exchange: Exchange): MaybePromise<Source | Markup | string>;
  directives: ReadonlyMap<string, ProvidedDirective>;
}

const LOCATION = /^(?:repository:([^:/]+):\/\/|template:\/\/)?(.*)$/s;

/** Splits the argument of `#parse` or `#include`. Without a repository, the path is that of a template. */
export function parseLocation(location: string): { repository: string | undefined; path: string } {
  const [, repository, path = ''] = LOCATION.exec(location) ?? [];
  return { repository, path };
}
