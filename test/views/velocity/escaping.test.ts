import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { outputKindOf } from '../../../src/views/escaping/escapers.js';
import { raw, urlEncoded } from '../../../src/views/escaping/markup.js';
import { render } from './memory-host.js';

const BY_SPOT: [spot: string, before: string, after: string, data: string, printed: string][] = [
  ['text', '<p>', '</p>', `<b>&"'`, '&lt;b&gt;&amp;&quot;&#39;'],
  ['a quoted attribute', '<p title="', '">', '" x="', '&quot; x=&quot;'],
  ['an unquoted attribute', '<p title=', '>', 'a b=c', 'a&#32;b&#61;c'],
  ['an unquoted attribute left empty', '<p title=', ' id=a>', '', '""'],
  ['a tag name', '<', '>', 'script', 'invalid'],
  ['an attribute name', '<p ', '="a">', 'onclick', 'invalid'],
  ['a harmless attribute name', '<option ', '>', 'selected', 'selected'],
  ['a comment', '<!-- <a href="', ' -->', '-->', '--&gt;'],
  ['a text area', '<textarea><a href="', '</textarea>', 'javascript:<', 'javascript:&lt;'],
  ['a script string', '<script>a = "', '"</script>', '"</script>\n', '\\u0022\\u003c/script\\u003e\\n'],
  ['script code', '<script>a = ', ';</script>', 'alert(1)', '"alert(1)"'],
  ['script code after a comment', "<script>// it's\na = ", '</script>', 'b', '"b"'],
  ['script code after a regular expression', `<script>/['"]/.test(`, ')</script>', 'b', '"b"'],
  ['a script string after a division', '<script>a = b / 2 + "', '"</script>', 'b', 'b'],
  ['script code after a condition and a pattern', `<script>if (f(a)) /'/.test(`, ')</script>', 'b', '"b"'],
  ['script code after a loop and a pattern', `<script>for await (a of b) /'/.test(`, ')</script>', 'b', '"b"'],
  ['a script string after a division in a condition', '<script>if (f(a) / 2) b = "/', '"</script>', 'b', 'b'],
  [
    'a script string after members named like keywords',
    `<script>a.with(1) / 2 + "/" + a.in / 2 + '/`,
    "'</script>",
    'b',
    'b',
  ],
  ['a template literal', '<script>`', '`</script>', '${a}', '\\u0024\\u007ba\\u007d'],
  ['a half-written end tag', '<script>"</', '>"</script>', 'script', '\\u0073cript'],
  ['text after a script', '<script>"</script>', '', '<', '&lt;'],
  ['a client-side template', '<script type="text/template"><b>', '</b></script>', '<', '&lt;'],
  ['an event handler', `<a onclick="f('`, `')">`, "');", '\\u0027);'],
  ['code in an event handler', '<a ONCLICK="f(', ')">', 'a', '&quot;a&quot;'],
  ['an event handler with entities', '<a onclick="f(&quot;', '&quot;)">', 'a"', 'a\\u0022'],
  ['a javascript: URL', `<a href="javascript:f('`, `')">`, '%27', '%2527'],
  ['a style sheet', '<style>a { color: ', ' }</style>', 'red;}', 'red\\3b \\7d '],
  ['a style attribute', '<p style="color: ', '">', 'rgb(1, 2, 3)', 'rgb(1, 2, 3)'],
  ["a URL's start", '<a href="', '">', ' Java\tScript:a()', 'about:invalid'],
  ['a harmless URL', '<a href="', '">', 'https://example.org/?a=1&b', 'https://example.org/?a=1&amp;b'],
  ['a path', '<a href="/a/', '">', 'b/c:d', 'b/c:d'],
  ['a query', '<a href="/a?q=', '">', 'a&b c', 'a%26b%20c'],
  ['srcdoc', '<iframe srcdoc="', '">', '<', '&amp;lt;'],
];

const WAYS: [way: string, template: (before: string, after: string) => string][] = [
  ['directly', (before, after) => `${before}\${x}${after}`],
  ['in a loop', (before, after) => `#foreach($y in [$x])${before}\${y}${after}#end`],
  ['by a macro', (before, after) => `#macro(m $y)$y#end${before}#m($x)${after}`],
  ['by #parse', (before, after) => `${before}#parse("x.vm")${after}`],
  ['by pulled content', (before, after) => `${before}\${content.get("x.vm")}${after}`],
  ['by stored content', (before, after) => `#set($y = $content.get("x.vm"))${before}\${y}${after}`],
  ['by a string literal', (before, after) => `#set($y = "$x")${before}\${y}${after}`],
  ['by a block', (before, after) => `#define($y)$x#end${before}\${y}${after}`],
  ['by #evaluate', (before, after) => `${before}#evaluate("$x")${after}`],
];

describe.each(WAYS)('data printed %s', (_way, template) => {
  test.each(BY_SPOT)('is escaped for %s', (_spot, before, after, x, printed) => {
    expect(render(template(before, after), { x }, { files: { 'x.vm': '$x' } })).toBe(before + printed + after);
  });
});

test('the spot follows the branch that was taken', () => {
  const template = '#foreach($open in [true, false])#if($open)<script>#{else}<p>#end$x</script>#end';
  expect(render(template, { x: '<' })).toBe('<script>"\\u003c"</script><p>&lt;</script>');
});

test('a scheme cannot be put together from two values', () => {
  expect(render('<a href="$a$b">', { a: 'java', b: 'script:f()' })).toBe('<a href="javascript%3Af()">');
  expect(render('<a href="$a$b">', { a: '', b: 'javascript:f()' })).toBe('<a href="about:invalid">');
});

test('a query that data began is still a query', () => {
  expect(render('<a href="$url&b=$x">', { url: '/a?a=1', x: '&' })).toBe('<a href="/a?a=1&b=%26">');
});

test('a string literal is markup, with its data escaped once', () => {
  expect(render('#set($b = "<b>$x</b>")#set($i = "<i>" + $b + $x + "</i>")$i', { x: '&' })).toBe(
    '<i><b>&amp;</b>&amp;</i>',
  );
});

test('a string literal is a plain string when compared, measured or passed on', () => {
  const tool = { typeOf: (value: unknown) => `${typeof value} ${String(value)}` };
  const template = `#set($b = "<$x")#if($b == '<&')same#end $b.length() $tool.typeOf($b)`;
  expect(render(template, { x: '&', tool })).toBe('same 2 string &lt;&amp;');
});

test('raw values are printed as they are, and move the spot', () => {
  expect(render('$esc.raw($x)$open$x', { x: '<', open: raw('<script>') })).toBe('<<script>"\\u003c"');
});

test('an encoded value is spared its own escaper and no other', () => {
  const variables = { x: `<'`, q: urlEncoded('a+b%26'), url: 'javascript:f()' };
  expect(render('$esc.html($x) $esc.xml($x)', variables)).toBe('&lt;&#39; &lt;&#39;');
  expect(render('<a href="?q=$q&r=$esc.url($x)">', variables)).toBe('<a href="?q=a+b%26&r=%3C%27">');
  expect(render(`<script>'$esc.javascript($x)'`, variables)).toBe(`<script>'\\u003c\\u0027'`);
  expect(render('<a href="$esc.html($url)">', variables)).toBe('<a href="about:invalid">');
});

test('$esc.json gives a value in code and the inside of a string in a string', async () => {
  const json = await render('[$esc.json($x), "$esc.json($x)", $esc.json({"a": [$x]})]', { x: '"' }, { output: 'json' });
  expect(JSON.parse(json)).toEqual(['"', '"', { a: ['"'] }]);
});

test('$esc.csv quotes fields and defuses formulas', () => {
  const row = ['a', 'b,"c"', '=1+1', -5, null];
  expect(render('#foreach($x in $row)$esc.csv($x);#end', { row }, { output: 'plain' })).toBe(`a;"b,""c""";'=1+1;-5;;`);
});

test('any string survives JSON and a script', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.string({ unit: fc.oneof(fc.constantFrom(...'\\"\'`<>/${}\n\u2028'), fc.string()) }),
      async (x) => {
        expect(JSON.parse(await render('{"a": "$x", "b": $list}', { x, list: [x] }, { output: 'json' }))).toEqual({
          a: x,
          b: [x],
        });
        const script = await render('/* $x */ ["$x", \'$x\', `$x`] // $x', { x }, { output: 'script' });
        expect(runInNewContext(script)).toEqual([x, x, x]);
      },
    ),
  );
});

test.each([
  ['text/html; charset=utf-8', 'markup'],
  ['application/x-unknown', 'markup'],
  ['application/ld+json', 'json'],
  ['text/javascript', 'script'],
  ['text/css', 'style'],
  ['text/csv', 'csv'],
])('%s is escaped as %s', (contentType, kind) => {
  expect(outputKindOf(contentType)).toBe(kind);
});
