import type { ShortcodeTemplates } from '../../content/shortcodes/shortcodes.js';
import type { Source } from '../../errors/source.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import type { Markup } from '../escaping/markup.js';
import type { TemplateHost } from './engine/engine.js';
import { parseLocation, type VelocityLanguageSettings } from './language-settings.js';
import type { VelocityLanguage } from './velocity-language.js';

/** Runs a template with no request, and notes whether it missed one. */
class HostWithoutRequest implements TemplateHost {
  readonly output = 'markup';
  isComplete = true;

  constructor(
    private readonly settings: VelocityLanguageSettings,
    private readonly variables: Map<string, unknown>,
    private readonly dependencies: RenderDependencies,
  ) {}

  /** A reference that has no value here, such as `$entry.url`, would be printed as it is written. */
  readonly warn = (): void => void (this.isComplete = false);

  get(name: string): unknown {
    this.isComplete &&= this.variables.has(name);
    return this.variables.get(name) ?? null;
  }

  set(name: string, value: unknown): void {
    this.variables.set(name, value);
  }

  load(location: string): Source | string {
    const { repository, path } = parseLocation(location);
    const source = repository === undefined ? this.settings.templates.find(path, this.dependencies) : undefined;
    this.isComplete &&= source !== undefined;
    return source ?? '';
  }

  libraries(): readonly Source[] {
    return this.settings.libraries(this.dependencies);
  }

  directive(name: string): undefined {
    this.isComplete &&= !this.settings.directives.has(name);
  }

  sideEffect(): void {}
}

export function shortcodeTemplatesOf(velocity: () => VelocityLanguage): ShortcodeTemplates {
  return {
    find: (path, dependencies) => velocity().settings.templates.find(path, dependencies),
    runAlone(template, variables, dependencies) {
      const { settings, engine } = velocity();
      const host = new HostWithoutRequest(settings, variables, dependencies);
      try {
        // Nothing that this host gives is a promise.
        const output = engine.start(host).merge(template) as Markup;
        return { output, isComplete: host.isComplete };
      } catch {
        // The entry's own page reports the mistake, and the lists that it is in go on working.
        return { isComplete: host.isComplete };
      }
    },
  };
}
