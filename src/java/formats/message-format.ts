import { toDate, toLocale, toNumber, unwrap } from './arguments.js';
import { readMessagePattern, type MessagePattern, type Placeholder } from './message-pattern.js';
import { formatDateBriefly, formatDateInStyle, formatNumberInStyle } from './named-styles.js';

/**
 * Fills in a pattern of java.text.MessageFormat. Unlike in Java, a lone apostrophe quotes only when a brace follows
 * it, so `l'école {0}` needs no doubling.
 */
export function formatMessage(pattern: string, args: readonly unknown[], locale: string): string {
  return fill(readMessagePattern(pattern), args, toLocale(locale));
}

function fill(message: MessagePattern, args: readonly unknown[], locale: string): string {
  return message.map((part) => (typeof part === 'string' ? part : fillPlaceholder(part, args, locale))).join('');
}

function fillPlaceholder(placeholder: Placeholder, args: readonly unknown[], locale: string): string {
  if (placeholder.index >= args.length) return `{${placeholder.index}}`;
  const argument = args[placeholder.index];
  if (argument === null || argument === undefined) return 'null';
  switch (placeholder.type) {
    case 'plain':
      return formatByKind(argument, locale);
    case 'number':
      return formatNumberInStyle(toNumber(argument), placeholder.style, locale);
    case 'date':
    case 'time':
      return formatDateInStyle(toDate(argument), placeholder.type, placeholder.style, locale);
    case 'choice': {
      const value = toNumber(argument);
      const { choices } = placeholder;
      const reached = choices.findLast(({ limit, excludesLimit }) => (excludesLimit ? value > limit : value >= limit));
      return fill((reached ?? choices[0])?.message ?? [], args, locale);
    }
  }
}

function formatByKind(argument: unknown, locale: string): string {
  const value = unwrap(argument);
  if (typeof value === 'number') return formatNumberInStyle(value, '', locale);
  return value instanceof Date ? formatDateBriefly(toDate(value), locale) : String(argument);
}
