import { createRequire } from 'node:module';
import type { SiteFile } from '../files/site-file.js';
import { SiteError } from '../errors/site-error.js';
import type { Source } from '../errors/source.js';
import type { CompilerOptions } from './tsconfig.js';

interface TypeScript {
  transpileModule?: (text: string, options: { fileName: string; compilerOptions: object }) => { outputText: string };
}

function typeScriptFor(file: SiteFile): TypeScript {
  try {
    return createRequire(file.path)('typescript') as TypeScript;
  } catch {
    return {};
  }
}

/** esbuild cannot emit decorator metadata, so the site's own TypeScript turns the file into JavaScript first. */
export function withDecoratorMetadata(file: SiteFile, options: CompilerOptions): Source {
  const source = file.source();
  const { transpileModule } = typeScriptFor(file);
  if (!transpileModule) {
    throw new SiteError('typescript-not-installed', '"emitDecoratorMetadata" needs the package "typescript"', {
      place: { source, offset: Math.max(0, source.text.search(/(?<=^[ \t]*)@\w/m)) },
      hint: 'Run "npm install typescript@6" in the site, or remove the option from tsconfig.json.',
    });
  }
  const compilerOptions = {
    ...options,
    useDefineForClassFields:
      options.useDefineForClassFields ?? !/^es([356]|201\d|202[01])$/i.test(String(options.target)),
    target: 'es2022',
    module: 'esnext',
    jsx: /^react(-jsx|-jsxdev)?$/.test(String(options.jsx)) ? options.jsx : 'react',
    inlineSourceMap: true,
  };
  return { ...source, text: transpileModule(source.text, { fileName: file.path, compilerOptions }).outputText };
}
