import type { Pending } from '../../maybe-promise.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import { methodOf } from '../../../java/values/members.js';
import { cycleOf } from '../run/class-call.js';
import { MarkupWriter } from '../run/markup-writer.js';
import type { Component } from '../run/model.js';
import { requireAttributeName } from '../run/tags.js';
import type { ValidationDelegate } from './validation-delegate.js';

/* A subclass of ValidationDelegate may decorate fields and labels. Its methods get Tapestry's arguments, in its order. */

async function call(delegate: ValidationDelegate, name: string, args: unknown[]): Promise<void> {
  try {
    await methodOf(delegate, name)?.apply(delegate, args);
  } catch (error) {
    throw locateInModule(error, 'delegate-failed');
  }
}

/** Runs `write` between the delegate's `writePrefix` and `writeSuffix`, or those for a label. */
export async function decorate(
  delegate: ValidationDelegate,
  part: '' | 'Label',
  field: Component,
  write: () => Pending,
): Promise<void> {
  const [prefix, suffix] = [`write${part}Prefix`, `write${part}Suffix`];
  if (!(prefix in delegate || suffix in delegate)) return write();
  const writer = new MarkupWriter(field.run.writer);
  const args = part ? [field.self, writer, cycleOf(field)] : [writer, cycleOf(field), field.self];
  await call(delegate, prefix, args);
  await writer.inBody(write);
  await call(delegate, suffix, args);
  await writer.close();
}

/** The attributes that the delegate's `writeAttributes` adds to a field. */
export async function addedAttributes(
  delegate: ValidationDelegate,
  field: Component,
): Promise<Record<string, unknown>> {
  const attributes: Record<string, unknown> = {};
  if (!('writeAttributes' in delegate)) return attributes;
  const attribute = (name: string, value: unknown): void => {
    attributes[requireAttributeName(name)] = value;
  };
  await call(delegate, 'writeAttributes', [{ attribute }, cycleOf(field), field.self]);
  return attributes;
}
