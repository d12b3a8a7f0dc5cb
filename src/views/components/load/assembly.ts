import { collectWith, type Collector } from '../../../errors/collector.js';
import { Markup } from '../../escaping/markup.js';
import { logProblem } from '../../../logging/log.js';
import { locate, SiteError } from '../../../errors/site-error.js';
import type { Place, Source } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import type { Locale } from '../../../locales/locale.js';
import { mergeMarkup } from '../run/steps.js';
import type { Definition, ComponentPlacement, RenderStep } from '../run/model.js';
import { type Inheritance, PlacementBuilder } from '../run/placement.js';
import { trustedAttribute } from '../run/tags.js';
import { scanComponentTemplate } from '../syntax/scan-template.js';
import type { ContainedComponent } from '../syntax/specification.js';
import type { ComponentTag, MessageTag, TemplateNode } from '../syntax/template-tree.js';
import { bindingFrom } from './bindings.js';

/** Joins a definition's template to the components that it and the specification name. */
export class Assembly {
  readonly #placements = new Map<string, PlacementBuilder>();
  /** Placements that lost a binding to a mistake. Their required parameters are not checked. */
  readonly #incomplete = new Set<ComponentPlacement>();

  constructor(
    private readonly owner: Definition,
    private readonly locale: Locale,
    private readonly collector: Collector,
  ) {}

  assemble(template: Source): void {
    const { owner, collector } = this;
    for (const declared of owner.specification.components) collector.attempt(() => this.#declare(declared));
    let hasBrokenTags = false;
    const nodes = scanComponentTemplate(
      template,
      {
        idAttribute: owner.setting('jwcid-attribute-name') ?? 'jwcid',
        keepsBody: (id, type, place) =>
          (type === undefined ? this.#declared(id, place)?.definition : this.#typeOf(type, place))?.specification
            .allowsBody,
      },
      collectWith((problem) => {
        hasBrokenTags = true;
        collector.report(problem);
      }),
    );
    owner.template = this.#stepsOf(nodes);
    for (const placement of this.#placements.values()) {
      const { id, tagName, place, definition } = placement;
      if (!this.#incomplete.has(placement)) collector.attempt(() => placement.complete());
      for (const file of definition.modules) owner.modules.add(file);
      // A broken tag may be the one that was meant to use it.
      if (tagName === undefined && !hasBrokenTags)
        this.#warn('component-unused', `${template.name} does not use "${id}"`, place);
      if (definition.specification.isDeprecated) this.#warn('deprecated', `${definition.name} is deprecated`, place);
    }
  }

  #typeOf(type: string, place: Place): Definition {
    try {
      return this.owner.catalog.componentOfType(type, this.owner.namespace, this.locale, place);
    } catch (error) {
      throw locate(error, place);
    }
  }

  #place(id: string, definition: Definition, place: Place, inheritance?: Inheritance): PlacementBuilder {
    const { placements } = this.owner;
    const placement = new PlacementBuilder(id, placements.size, definition, place, inheritance);
    placements.set(id, placement);
    this.#placements.set(id, placement);
    return placement;
  }

  #declare(declared: ContainedComponent): void {
    const { owner } = this;
    const bindings = declared.inheritedBindings.map((inherited) => {
      const { name = inherited.parameterName, defaultValue } = owner.parameters.get(inherited.parameterName) ?? {};
      return {
        ...inherited,
        parameterName: name,
        fallback: defaultValue && this.collector.attempt(() => bindingFrom(defaultValue, 'ognl', owner)),
      };
    });
    const inheritance = { bindings, takesInformals: declared.inheritsInformals };
    const placement = this.#place(
      declared.name,
      this.#typeOf(declared.type, declared.typePlace),
      declared.place,
      inheritance,
    );
    if (declared.isIncomplete) this.#incomplete.add(placement);
    const closed = [owner, placement.definition].find(({ specification }) => !specification.allowsInformals);
    if (declared.inheritsInformals && closed) {
      const message = `"${declared.name}" cannot inherit informal parameters, since ${closed.name} takes none`;
      this.collector.report(new SiteError('parameter-not-allowed', message, { place: declared.place }));
    }
    const prefix = owner.setting('default-binding-prefix') ?? 'ognl';
    for (const { name, reference, place } of declared.bindings) {
      this.#bind(placement, name, place, () =>
        placement.bindInSpecification(name, bindingFrom(reference, prefix, owner), place),
      );
    }
  }

  #bind(placement: ComponentPlacement, name: string, place: Place, bind: () => void): void {
    try {
      bind();
    } catch (error) {
      this.#incomplete.add(placement);
      this.collector.report(error);
    }
    const { definition } = placement;
    if (!definition.parameters.get(name)?.isDeprecated) return;
    this.#warn('deprecated', `the parameter "${name}" of ${definition.name} is deprecated`, place);
  }

  /** Undefined if the declaration has a mistake, which has been reported. */
  #declared(id: string, place: Place): PlacementBuilder | undefined {
    const { components, skippedNames } = this.owner.specification;
    const names = components.map(({ name }) => name);
    if (names.includes(id)) return this.#placements.get(id);
    if (skippedNames.has(id)) return undefined;
    throw new SiteError('component-not-declared', `the specification declares no component "${id}"`, {
      place,
      hint: didYouMean(id, names) || `For a component of the type ${id}, write "@${id}".`,
    });
  }

  #stepsOf(nodes: readonly TemplateNode[]): RenderStep[] {
    const steps = nodes.flatMap((node) => {
      if (node.kind === 'text') return new Markup(node.text);
      return (
        this.collector.attempt(() =>
          node.kind === 'message' ? this.#messageSteps(node) : this.#componentSteps(node),
        ) ?? []
      );
    });
    return mergeMarkup(steps);
  }

  #componentSteps({ id, type, tagName, attributes, body, place }: ComponentTag): readonly RenderStep[] {
    const isRedeclared = type !== undefined && this.owner.specification.components.some(({ name }) => name === id);
    if (isRedeclared) {
      const message = `the id "${id}" is declared in the specification too`;
      this.collector.report(
        new SiteError('duplicate-component-id', message, {
          place,
          hint: `Write jwcid="${id}", or remove the declaration.`,
        }),
      );
    }
    // The scanner has reported an id that the template uses twice.
    if (this.#placements.get(id)?.tagName !== undefined) return this.#stepsOf(body);
    const placement =
      type === undefined ? this.#declared(id, place) : this.#place(id, this.#typeOf(type, place), place);
    if (!placement) return this.#stepsOf(body);
    placement.tagName = tagName;
    placement.place = place;
    for (const { name, value, place: at } of attributes) {
      this.#bind(placement, name, at, () =>
        placement.bindInTemplate(name, bindingFrom({ text: value, place: at }, 'literal', this.owner), at),
      );
    }
    return placement.enclose(this.#stepsOf(body));
  }

  #messageSteps({ key, isRaw, attributes }: MessageTag): RenderStep[] {
    const text = this.owner.messages.get(key);
    const written = attributes.map(({ name, value }) => trustedAttribute(name, value)).join('');
    const [start, end] = written ? [`<span${written}>`, '</span>'] : ['', ''];
    const message: RenderStep = isRaw ? new Markup(text) : ({ run }) => void run.writer.print(text);
    return [new Markup(start), message, new Markup(end)];
  }

  #warn(code: string, message: string, place: Place | undefined): void {
    logProblem(this.owner.catalog.settings.log, 'warn', new SiteError(code, message, { place }));
  }
}
