import fc from 'fast-check';
import { expect, test } from 'vitest';
import { configWith, siteWith } from '../../support/site.js';

const VALUES = `{ yes: true, no: false, later: Promise.resolve(true), none: null, text: '<"&\\'', url: 'javascript:x',
  two: [1, 2], name: { p: 'p', a: 'a', br: 'br' } }`;

const value = fc.constantFrom('yes', 'no', 'later', 'none', 'text', 'url');
const informals = fc
  .subarray(['title', 'href', 'onclick'])
  .chain((names) =>
    fc.tuple(
      ...names.map((name) =>
        fc.oneof(
          fc.constant(` ${name}="a'b"`),
          value.map((v) => ` ${name}="ognl:${v}"`),
        ),
      ),
    ),
  )
  .map((attributes) => attributes.join(''));
const head = fc.oneof(
  fc.constantFrom('@Any"', '@Else"', '@For" source="ognl:two" value="ognl:n"'),
  value.map((v) => `@If" condition="ognl:${v}"`),
  fc.tuple(value, fc.boolean()).map(([v, invert]) => `@Conditional" condition="ognl:${v}" invert="${invert}"`),
);
/** `{p}` stands for an element's name, and `{}` for where an Insert can be given a parameter that changes nothing. */
const { nodes } = fc.letrec<{ node: string; nodes: string }>((tie) => ({
  nodes: fc.array(tie('node'), { maxLength: 3 }).map((all) => all.join('')),
  node: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('x', '<u>y</u>', '\n'),
    value.map((v) => `<i jwcid="@Insert" value="ognl:${v}"{}/>`),
    fc
      .tuple(head, fc.constantFrom('p', 'a', 'br'), informals, tie('nodes'))
      .map(([start, element, rest, body]) => `<b jwcid="${start} element="{${element}}"${rest}>${body}</b>`),
  ),
}));

test('an element that is known beforehand is written as one that is computed', async () => {
  const templates = fc.sample(nodes, { seed: 7, numRuns: 120 });
  const pages = templates.flatMap((template, index) => [
    [`pages/Known${index}.html`, template.replace(/\{(\w*)\}/g, '$1')],
    [`pages/Computed${index}.html`, template.replace(/\{(\w+)\}/g, 'ognl:name.$1').replaceAll('{}', ' raw="false"')],
  ]);
  const site = await siteWith({
    ...configWith('<global-action name="Put"/>'),
    'actions/Put.ts': `export default ({ context }) => { for (const [k, v] of Object.entries(${VALUES})) context.put(k, v); }`,
    ...Object.fromEntries(pages),
  });
  for (const [index, template] of templates.entries()) {
    const known = await site.get(`/Known${index}.html`);
    expect(known.status, template).toBe(200);
    expect(known.body, template).toBe(await site.text(`/Computed${index}.html`));
  }
});

test.each(['<i jwcid="@Insert" value="ognl:odd"/>', '<i jwcid="@Any" title="ognl:odd"/>'])(
  'a value that cannot be printed is reported at %s',
  async (tag) => {
    const site = await siteWith({
      'pages/Home.html': `\n\n${tag}`,
      'pages/Home.ts': `export default class { odd = { toString() { throw new Error('no text'); } }; }`,
    });
    expect((await site.get('/Home.html')).status).toBe(500);
    expect(site.logText).toMatch(/pages\/Home\.html:3:\d+ no text/);
  },
);

test("a class's own setter and getter come before the declared property", async () => {
  const site = await siteWith({
    'pages/Home.page': '<page-specification><property name="a"/><property name="b"/></page-specification>',
    'pages/Home.html': ['a', 'b']
      .map(
        (name) =>
          `<b jwcid="@For" source="ognl:{1}" value="ognl:${name}"><i jwcid="@Insert" value="ognl:${name}"/></b>`,
      )
      .join(),
    'pages/Home.ts': `export default class {
      setA(value) { this.a = value + 10; }
      #b; get b() { return this.#b + 20; } set b(value) { this.#b = value; }
    }`,
  });
  expect(await site.text('/Home.html')).toBe('11,21');
});

test.each([
  ['a field', 'item = null;', ''],
  ['a field that is only declared', 'item!: number;', ''],
  ['a declared property', '', '<page-specification><property name="item"/></page-specification>'],
  ['a name that nothing declares', '', ''],
])('a class finds plain numbers in %s, at every turn of a loop', async (_, field, specification) => {
  const site = await siteWith({
    ...(specification ? { 'pages/Home.page': specification } : {}),
    'pages/Home.html':
      '<b jwcid="@For" source="ognl:{1.0, 2.0}" value="ognl:item"><i jwcid="@Insert" value="ognl:seen"/>;</b>',
    'pages/Home.ts': `export default class { ${field} get seen() { return typeof this.item + (this.item + 1); } }`,
  });
  expect(await site.text('/Home.html')).toBe('number2;number3;');
});

test("a class's set… method comes before its field of that name", async () => {
  const site = await siteWith({
    'pages/Home.html': '<b jwcid="@For" source="ognl:{1, 2}" value="ognl:a"><i jwcid="@Insert" value="ognl:a"/>;</b>',
    'pages/Home.ts': 'export default class { a = 0; setA(value) { this.a = value + 10; } }',
  });
  expect(await site.text('/Home.html')).toBe('11;12;');
});

test('instances that are alive together keep their own values', async () => {
  const site = await siteWith({
    'pages/Home.html': '<b jwcid="@Slow" word="ognl:request.getParameter(\'word\')"/>',
    'components/Slow.jwc': '<component-specification><parameter name="word"/></component-specification>',
    'components/Slow.html': '<i jwcid="@Insert" value="ognl:later"/>',
    'components/Slow.ts': `export default class {
      get later() { return new Promise((done) => setTimeout(() => done(this.word), 20)); }
    }`,
  });
  const words = ['one', 'two', 'three'];
  expect(await Promise.all(words.map((word) => site.text(`/Home.html?word=${word}`)))).toEqual(words);
});

test('a class beside a template with no specification leaves its attributes as they were given', async () => {
  const site = await siteWith({
    'pages/Home.html': '<b jwcid="@Note" text="ognl:bold" size="ognl:2.0"/>',
    'pages/Home.ts': `import { raw } from 'pagewright'; export default class { bold = raw('<u>x</u>'); }`,
    'components/Note.html': '<i jwcid="@Insert" value="ognl:text"/> <i jwcid="@Insert" value="ognl:size"/>',
    'components/Note.ts': 'export default class {}',
  });
  expect(await site.text('/Home.html')).toBe('<u>x</u> 2.0');
});
