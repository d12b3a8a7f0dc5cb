import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SiteError } from '../../../src/errors/site-error.js';
import { generatedCase } from './generator.js';
import { render } from './memory-host.js';

const RUNS = { seed: 17, numRuns: 600 };
const limits = { loopTurns: 2000, outputSize: 100_000 };
const { context } = generatedCase(0);

const fragment = fc.constantFrom(
  ...'$ $! ${ } # ## #* *# #[[ ]]# \\ " \' ` ( ) [ ] { , : .. = - ! 1 1e999 . $s $l $m.k .get( $foreach'.split(' '),
  ...'#if( #elseif( #else #end #set($x= #macro(a #a( #@a() #define($x) #evaluate( #break #stop #parse('.split(' '),
  ...['#foreach($i in $l)', ' ', '\r\n', '\0', '\u2028', '\ud800', '\ufdd01\ufdd1', '.constructor', '.__proto__'],
);
const soup = fc.array(fc.oneof({ arbitrary: fragment, weight: 9 }, fc.string({ unit: 'binary' })), { maxLength: 12 });

/** Generated templates with something written over a few characters. */
const mutated = (insertion: fc.Arbitrary<string>) =>
  fc.tuple(fc.nat(), fc.nat(), fc.nat(3), insertion).map(([seed, position, length, inserted]) => {
    const { template } = generatedCase(seed);
    const at = position % template.length;
    return template.slice(0, at) + inserted + template.slice(at + length);
  });

async function expectOutputOrLocatedError(template: string): Promise<void> {
  try {
    await render(template, structuredClone(context), { limits, files: { 'a.vm': '$s', 'b.vm': '$n' } });
  } catch (error) {
    if (!(error instanceof SiteError)) throw error;
    expect(error.place).toBeDefined();
    // A fault in generated code would be wrapped and located like any other failure.
    expect([SyntaxError, ReferenceError, TypeError]).not.toContain(error.cause?.constructor);
  }
}

test.each([
  ['arbitrary text', soup.map((parts) => parts.join(''))],
  ['a damaged template', mutated(fragment)],
])('%s gives output or a located error', async (_name, templates) => {
  await fc.assert(fc.asyncProperty(templates, expectOutputOrLocatedError), RUNS);
});

test('template text never runs as JavaScript', async () => {
  const opener = fc.constantFrom('"', "'", '`', '\\"', '\\', '*/', '\n', '\u2028', '")', '"]', '');
  const payload = fc
    .tuple(opener, fc.constantFrom('+', ';', ',', '${'), fc.constantFrom('+"', "+'", '//', '/*', '}', ';'))
    .map(([open, join, close]) => `${open}${join}(globalThis.escaped=1)${close}`);
  const placed = fc
    .tuple(fc.constantFrom('@', "$m['@']", "$no.f('@')", "#a('@')", "\\$no['@']", "#set($x=$no['@']+'a')"), payload)
    .map(([form, text]) => `#foreach($i in $l)${form.replace('@', () => text.replaceAll("'", "''"))}#end`);
  await fc.assert(
    fc.asyncProperty(fc.oneof(placed, mutated(payload)), async (template) => {
      await expectOutputOrLocatedError(template);
      expect('escaped' in globalThis).toBe(false);
    }),
    RUNS,
  );
});

const hostile = fc.string({
  unit: fc.constantFrom(...'<>"\'`=/\\&;:(){} \n\ta', '</script>', '</style>', '-->', 'javascript:', '$s', '#stop'),
  minLength: 1,
});

test.each([
  ['<p>', '</p>', /[<>]/],
  ['<textarea>', '</textarea>', /[<>]/],
  ['<!-- ', ' -->', /[<>]/],
  ['<p title="', '">', /"/],
  ["<p title='", "'>", /'/],
  ['<p title=a', '>', /[\s"'<>`=]/],
  ['<a href="', '">', /"|^\s*javascript:/],
  ['<a href="?q=', '">', /["&#=\s]/],
  [`<a onclick="f('`, `')">`, /["'\n]|&#39;/],
  ['<script>f("', '")</script>', /[<\n]|(?<!\\)(?:\\\\)*"|(?<!\\)(?:\\\\)*\\$/],
  ['<style>p { color: ', ' }</style>', /[<{};]/],
  ['<p style="color: ', '">', /[";]/],
])('data cannot leave %s…%s, however it gets there', async (before, after, wayOut) => {
  const routes = fc.constantFrom(
    '${x}',
    '#foreach($i in [$x])${i}#{end}',
    '#macro(a $p)${p}#{end}#a($x)',
    '#define($b)${x}#{end}${b}',
    '#set($y = "$x")${y}',
    '#evaluate("$x")',
    '#parse("x.vm")',
  );
  await fc.assert(
    fc.asyncProperty(routes, hostile, async (route, x) => {
      const page = await render(before + route + after, { x }, { files: { 'x.vm': '$x' } });
      expect(page.startsWith(before) && page.endsWith(after)).toBe(true);
      expect(page.slice(before.length, -after.length)).not.toMatch(wayOut);
    }),
    { ...RUNS, numRuns: 60 },
  );
});
