import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  readComponentSpecification,
  readNamespaceSpecification,
} from '../../../../src/views/components/syntax/read-specification.js';

const doctype = (version) =>
  `<!DOCTYPE x PUBLIC "-//Apache Software Foundation//Tapestry Specification ${version}//EN" "x.dtd">`;
const component = (body, prolog = '') =>
  readComponentSpecification(
    { name: 'A.jwc', text: `${prolog}<component-specification>\n${body}</component-specification>` },
    'component',
  );
const library = (body) =>
  readNamespaceSpecification({ name: 'A.library', text: `<library-specification>${body}</library-specification>` });
const textsOf = (bindings) => bindings.map(({ name, reference }) => `${name}=${reference.text}`);

test('reads 3.0 into the shapes of 4.0', () => {
  const read = component(
    `<parameter name="p" direction="auto" default-value="1"/><property name="k">v</property>
    <property-specification name="s" persistent="yes"/><context-asset name="$template" path="/a.html"/>
    <component id="a" type="B"><binding name="x" expression="e"/><static-binding name="y"> t </static-binding>
    <message-binding name="z" key="k"/><listener-binding name="l">code</listener-binding></component>`,
    doctype('3.0'),
  );
  expect(read).toMatchObject({
    parameters: [{ isCached: false, defaultValue: { text: 'ognl:1' } }],
    properties: [{ name: 's', persist: 'session' }],
    assets: [{ path: 'context:/a.html' }],
  });
  expect([...read.meta]).toEqual([['k', 'v']]);
  expect(textsOf(read.components[0].bindings)).toEqual(['x=ognl:e', 'y=literal:t', 'z=message:k']);
});

test('reads 4.0 when the only DOCTYPE is in a comment', () => {
  const read = component(
    `<parameter name="p" required="aye" aliases="q, r"/><bean name="b" class="B,size=2"><set name="c">d</set></bean>
    <component id="a" type="B"><binding name="x" value="1"/><binding name="y" value="2"/></component>
    <component id="b" copy-of="a"><binding name="y" value="3"/></component>`,
    `<!-- ${doctype('3.0')} -->`,
  );
  expect(read.parameters).toMatchObject([{ isRequired: true, aliases: ['q', 'r'] }]);
  expect(textsOf(read.beans[0].settings)).toEqual(['size=literal:2', 'c=d']);
  expect([read.components[1].type, ...textsOf(read.components[1].bindings)]).toEqual(['B', 'x=1', 'y=3']);
});

test.each([
  ['<paramter name="a"/>', 'unknown-element'],
  ['<parameter name="a-b"/>', 'invalid-value'],
  ['<parameter name="a"/><parameter name="b" aliases="a"/>', 'duplicate-name'],
  ['<parameter name="a" required="yes" default-value="1"/>', 'required-with-default'],
  ['<component id="a"/>', 'type-or-copy'],
  ['<component id="a" copy-of="b"/>', 'unknown-original'],
  ['<meta key="a" value="b">c</meta>', 'value-given-twice'],
  ['<meta key="a"/>', 'missing-attribute'],
])('locates %s', (body, code) => {
  expect(() => component(body)).toThrow(
    expect.objectContaining({ code, summary: expect.stringMatching(/^A\.jwc:2:/) }),
  );
});

test('refuses another DOCTYPE', () => expect(() => component('', doctype('1.3'))).toThrow(/not a known kind/));

test('reads a library, and keeps its ids off the reserved ones', () => {
  expect(library('<service name="s" class="S"/><library id="a" specification-path="a.library"/>')).toMatchObject({
    services: [{ name: 's', module: 'S' }],
    libraries: [{ name: 'a', path: 'a.library' }],
  });
  expect(() => library('<library id="framework" specification-path="a"/>')).toThrow(/reserved/);
});

test('reads the specifications of the recorded site', () => {
  const site = new URL('../../../fixtures/components-site/', import.meta.url);
  const sourceOf = (name) => ({ name, text: readFileSync(new URL(name, site), 'utf8') });
  const { components } = readComponentSpecification(sourceOf('pages/Home.page'), 'page');
  expect(textsOf(components[1].bindings)[0]).toBe("source=ognl:{'Boxer', 'Beagle', 'R&B hound'}");
  expect(readComponentSpecification(sourceOf('libraries/ui/Badge.jwc'), 'component').allowsBody).toBe(false);
  expect(readNamespaceSpecification(sourceOf('libraries/ui/Ui.library')).pages).toEqual([]);
});
