import type { RenderDependencies } from '../files/render-dependencies.js';
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import type { Field } from './field.js';
import type { FormDefinition } from './form-definition.js';
import { sentTextsIn } from './read-field.js';
import { ValidationMessage, type FormMessages } from './form-messages.js';
import { DroppedUpload, Upload } from './upload.js';

export type SubmittedValues = (name: string) => readonly unknown[];

/** The internal state of one form during a request. Site code sees only the Form facade. */
export class FormState {
  readonly errors = new Map<string, string>();
  values: ReadonlyMap<Field, unknown> = new Map();
  /** Initial field values set by site code, shown until the form is submitted. */
  readonly presets = new Map<string, string[]>();
  isChecked = false;
  #submittedValues: SubmittedValues | undefined;
  #checking: Promise<void> | undefined;

  constructor(
    readonly name: string,
    /** Called on each use, so that the render records the form's files as dependencies. */
    private readonly load: () => FormDefinition,
    readonly wording: FormMessages,
    private readonly dependencies: RenderDependencies,
  ) {}

  get definition(): FormDefinition {
    return this.load();
  }

  get isSubmitted(): boolean {
    return this.#submittedValues !== undefined;
  }

  get isValid(): boolean {
    return this.isChecked && this.errors.size === 0;
  }

  field(name: string): Field {
    const { definition } = this;
    const field = definition.find(name);
    if (field) return field;
    const names = definition.fields.map((known) => known.name);
    throw new SiteError('field-not-found', `form "${this.name}" has no field "${name}"`, {
      hint: didYouMean(name, names) || `It has ${names.join(', ')}.`,
    });
  }

  /** Marks the page as uncacheable unless the form is blank. */
  noteRead(): this {
    if (this.#submittedValues || this.errors.size > 0 || this.presets.size > 0)
      this.dependencies.markUncacheable('a filled form');
    return this;
  }

  noteChange(): this {
    this.dependencies.changedByAction = 'a filled form';
    return this;
  }

  /** What to show in a field. */
  typed(name: string): string[] {
    const field = this.definition.find(name);
    if (!field || field.isSecret || field.type === 'file') return [];
    return this.#submittedValues ? sentTextsIn(this.#submittedValues(name)) : (this.presets.get(name) ?? []);
  }

  /** A browser empties a file field when the form is shown again, so a good file needs a word too. */
  errorToShow(name: string): string | undefined {
    const error = this.errors.get(name);
    if (error !== undefined || this.errors.size === 0) return error;
    const hadFile = this.#submittedValues?.(name).some(
      (sent) => sent instanceof Upload || sent instanceof DroppedUpload,
    );
    return hadFile ? this.wording.say(new ValidationMessage('file.again')) : undefined;
  }

  /** Makes the fields show what was sent. */
  show(submittedValues: SubmittedValues): void {
    this.noteChange().#submittedValues ??= submittedValues;
  }

  /** Validates on the first call only. */
  check(submittedValues: SubmittedValues): Promise<void> {
    this.show(submittedValues);
    return (this.#checking ??= this.definition.check(submittedValues, this.wording).then(({ values, errors }) => {
      this.values = values;
      for (const [name, error] of errors) if (!this.errors.has(name)) this.errors.set(name, error);
      this.isChecked = true;
    }));
  }
}
