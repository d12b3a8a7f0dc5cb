// Compiles and runs stylesheets. Plain JavaScript, so that a thread can start from it with or without a build.
import { createRequire } from 'node:module';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';

const { saxonPath, answers, signal } = workerData;
const saxon = createRequire(import.meta.url)(saxonPath);
const platform = saxon.getPlatform();
const loaded = new Map();

/** Saxon reads synchronously, so this thread sleeps while the site finds the file. */
function readFile(uri) {
  Atomics.store(signal, 0, 0);
  parentPort.postMessage({ wants: String(uri) });
  Atomics.wait(signal, 0, 0);
  const { text, refusal } = receiveMessageOnPort(answers).message;
  if (refusal) throw new saxon.XError(refusal, 'FODC0002');
  return text;
}

const refuse = (what) => () => {
  throw new saxon.XError(`a stylesheet cannot ${what}`, 'SXJS0006');
};
const say = (message) => parentPort.postMessage({ says: String(message) });

// Saxon prints its warnings, which would land in the page that `render` writes, or between a log's lines of JSON.
globalThis.console.log = say;

Object.assign(platform, {
  readFile,
  saxonPrint: () => {},
  resourcePromise: refuse('fetch a resource'),
  makeHttpRequest: refuse('make a request'),
  writeFileSync: refuse('write a file'),
  writeFileAsync: refuse('write a file'),
});

function withParents(node) {
  for (const child of node.C ?? []) withParents(child).parentNode = node;
  return node;
}

/** Saxon names a module by its last segment, which two files may share. */
function nameModulesInFull(node, inherited) {
  const uri = node.baseUri ?? inherited;
  if (node.module && uri?.endsWith(`/${node.module}`)) node.module = uri;
  for (const child of node.C ?? []) nameModulesInFull(child, uri);
}

/** XSLT 1.0 converts the `value` of `xsl:number` with `number()`. Saxon prints NaN for text, as in DocBook's footnotes. */
function convertNumberValues(node) {
  node.C?.forEach(convertNumberValues);
  if (node.N !== 'numSeqFmt' || !node.flags?.includes('1')) return;
  node.C = node.C.map(({ role, ...child }) =>
    role === 'value' ? { N: 'fn', name: 'number', role, C: [{ N: 'first', C: [child] }] } : { role, ...child },
  );
}

function documentOf(text, uri) {
  return Object.assign(platform.parseXmlFromString(text), { _saxonBaseUri: uri, _saxonDocUri: uri });
}

function run(stylesheetInternal, source, options) {
  const checked = saxon.checkOptions({ stylesheetInternal, isDynamicStylesheet: true, ...options });
  saxon.internalTransform(stylesheetInternal, source, checked);
  return checked.principalResult;
}

/** Runs the compiler that the xslt3 command runs, without its process and with the site's way of reading files. */
function compile({ uri }) {
  const stylesheetParams = new saxon.XdmMap();
  stylesheetParams.inSituPut(saxon.XS.QName.fromParts('', '', 'staticParameters'), [new saxon.XdmMap()]);
  const result = run(withParents(platform.resource('compiler')), documentOf(readFile(uri), uri), {
    destination: 'application',
    initialMode: 'compile-complete',
    templateParams: { 'Q{}options': { noXPath: false } },
    stylesheetParams,
    deliverMessage: () => {},
  });
  const compiled = saxon.XPath.sefToJSON([result].flat()[0].firstChild, false);
  nameModulesInFull(compiled, uri);
  convertNumberValues(compiled);
  return JSON.stringify(compiled, (key, value) => (key === 'parentNode' ? undefined : value));
}

function transform({ uri, compiled, document, parameters }) {
  if (compiled) loaded.set(uri, withParents(JSON.parse(compiled)));
  const result = run(loaded.get(uri), documentOf(document, new URL('?document', uri).href), {
    destination: 'serialized',
    stylesheetParams: parameters,
    outputProperties: { encoding: 'UTF-8', 'byte-order-mark': false },
    deliverMessage: (message) => say(saxon.XPath.evaluate('string(.)', message)),
  });
  return result ?? '';
}

parentPort.on('message', (job) => {
  parentPort.postMessage({ started: true });
  try {
    parentPort.postMessage({ result: job.document === undefined ? compile(job) : transform(job) });
  } catch (error) {
    const { message, code = '', xsltModule, xsltLineNr, errorObject } = error;
    const detail = errorObject ? String(errorObject) : '';
    parentPort.postMessage({ failure: { message, code: String(code), module: xsltModule, line: xsltLineNr, detail } });
  }
});
