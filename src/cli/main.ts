#!/usr/bin/env node
import cluster from 'node:cluster';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Command, InvalidArgumentError, Option } from 'commander';
import { fullReport } from '../errors/stack-trace.js';
import { LOG_LEVELS } from '../logging/log-levels.js';
import { checkNodeVersion } from '../modules/node-version.js';
import type { BuildOptions } from './build.js';
import type { ServeOptions } from '../server/listening.js';
import type { UserOptions } from './user.js';
import type { PathOptions } from './with-site.js';

const require = createRequire(import.meta.url);
const { version, description } = require('../../package.json') as Record<string, string>;
const SITE = 'a configuration file, or a folder with or without one';
const MAX_WORKERS = 256;

const EXAMPLES = `
Examples:
  pagewright init my-site                     start a site
  pagewright import old-site my-site          or move one from Hugo, Jekyll, Eleventy or Zola
  pagewright serve my-site                    work on it at http://127.0.0.1:8080/
  pagewright check my-site                    find its mistakes
  pagewright explain /about --site my-site    see how a URL is answered
  pagewright build my-site --out public       write it as static files
  pagewright user add me@example.org --role admin --site my-site
  pagewright serve my-site --production --host 0.0.0.0 --workers auto`;

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text.trim()) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

function parseWorkers(text: string): number {
  if (text === 'auto') return availableParallelism();
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_WORKERS) return Number(text);
  throw new InvalidArgumentError(`Give a number from 1 to ${MAX_WORKERS}, or "auto".`);
}

const production = (): Option =>
  new Option('--production', 'hide the details of errors (also by NODE_ENV=production)').default(
    process.env.NODE_ENV === 'production',
  );

const program = new Command('pagewright')
  .description(description ?? '')
  .version(version ?? '')
  .addHelpText('after', EXAMPLES)
  .showHelpAfterError('Add --help to see what it takes.')
  .hook('preAction', async (_program, command) => {
    if (['init', 'import', 'lsp'].includes(command.name()) || cluster.isWorker) return;
    const { wrongFolderWarning } = await import('./wrong-folder.js');
    const doubt = await wrongFolderWarning(command.opts<{ site?: string }>().site ?? String(command.processedArgs[0]));
    if (doubt) console.error(doubt);
  });

// Each command is loaded when it is run, so that none pays for the others.
program
  .command('init')
  .description('write a small site to start from; no file is overwritten')
  .argument('[dir]', 'the folder to write it in', '.')
  .option('--starter <name>', 'blog or docs; without it, the smallest site')
  .action(async (folder: string, options: { starter?: string }) => (await import('./init.js')).init(folder, options));

program
  .command('import')
  .description('write a new site from one of Hugo, Jekyll, Eleventy or Zola, which is only read')
  .argument('<old>', 'the folder of the old site')
  .argument('<new>', 'a new or empty folder')
  .addOption(new Option('--starter <name>', 'without it, the one that suits the content').choices(['blog', 'docs']))
  .action(async (from: string, to: string, options: { starter?: string }) =>
    (await import('./import.js')).importCommand(from, to, options),
  );

program
  .command('serve')
  .description('serve a site, and follow the changes to its files')
  .argument('[site]', SITE, '.')
  .addOption(new Option('--port <port>', 'the port; 0 picks a free one').env('PORT').default(8080).argParser(parsePort))
  .option('--host <host>', 'the address to listen on; 0.0.0.0 for all', '127.0.0.1')
  .option('--workers <count>', 'serve from this many processes; auto for one on each core', parseWorkers)
  .addOption(production())
  .addOption(new Option('--log-level <level>', 'wins over the configuration').choices(LOG_LEVELS))
  .action(async (site: string, options: ServeOptions) => {
    // SIGHUP reopens the log file. It must not end a server that is still starting.
    process.on('SIGHUP', () => undefined);
    await (await import('./serve.js')).serve(site, options);
  });

const pathCommand = (name: string, summary: string): Command =>
  program
    .command(name)
    .description(summary)
    .argument('<path>', 'as in a URL, such as /dogs.html?breed=boxer')
    .option('--site <site>', SITE, '.')
    .addOption(production());

pathCommand('render', 'print one page').action(async (path: string, options: PathOptions) =>
  (await import('./render.js')).render(path, options),
);

pathCommand('explain', 'show how a URL is answered').action(async (path: string, options: PathOptions) =>
  (await import('./explain.js')).explain(path, options),
);

program
  .command('run')
  .description('run a scheduled action now')
  .argument('<name>', 'the name of the action')
  .option('--site <site>', SITE, '.')
  .addOption(production())
  .action(async (name: string, options: PathOptions) => (await import('./run.js')).run(name, options));

program
  .command('check')
  .description("find a site's mistakes without serving it")
  .argument('[site]', SITE, '.')
  .option('--json', 'print them as a JSON array')
  .action(async (site: string, options: { json?: boolean }) => (await import('./check.js')).check(site, options));

program
  .command('types')
  .description("write the types that the site's XML gives its actions")
  .argument('[site]', SITE, '.')
  .action(async (site: string) => (await import('./types.js')).types(site));

program
  .command('lsp')
  .description('run the language server for editors, on standard input and output')
  .option('--stdio', 'changes nothing; some editors pass it')
  .action(async () => (await import('./lsp.js')).lsp());

program
  .command('build')
  .description('write the site as static files')
  .argument('[site]', SITE, '.')
  .option('--out <folder>', 'a new or empty folder, or one that a build has written', 'dist')
  .option('--strict', 'exit with 1 on a broken link or any other problem')
  .option('--json', 'print the findings as a JSON array')
  .action(async (site: string, options: BuildOptions) => (await import('./build.js')).build(site, options));

const user = program.command('user').description("manage a site's accounts");
const userCommand = (usage: string, summary: string): Command =>
  user.command(usage).description(summary).option('--site <site>', SITE, '.');
const addRole = (role: string, earlier: string[] | false = []): string[] => [...(earlier || []), role];

userCommand('add <email>', 'add an account; the password is asked for, or read from standard input')
  .option('--role <role>', 'a role, such as admin; repeat it for more', addRole)
  .option('--name <name>', "the person's name")
  .action(async (email: string, options: UserOptions) => (await import('./user.js')).add(email, options));

userCommand('list', 'list the accounts')
  .option('--json', 'print them as a JSON array')
  .action(async (options: UserOptions) => (await import('./user.js')).list(options));

userCommand('set <email>', 'change an account')
  .option('--role <role>', 'replaces its roles; repeat it for more', addRole)
  .option('--no-role', 'take all its roles away')
  .option('--name <name>', 'a new name')
  .option('--email <email>', 'a new address')
  .option('--password', 'ask for a new password, or read it from standard input')
  .addOption(new Option('--disable', 'end its sessions, and refuse its log-ins').conflicts('enable'))
  .option('--enable', 'let it log in again')
  .action(async (email: string, options: UserOptions) => (await import('./user.js')).set(email, options));

userCommand('remove <email>', 'delete an account').action(async (email: string, options: UserOptions) =>
  (await import('./user.js')).removeUser(email, options),
);

try {
  checkNodeVersion();
  await program.parseAsync();
} catch (error) {
  console.error(fullReport(error));
  process.exitCode = 1;
}
// A timer or a socket that site code left open must not keep a finished command alive.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit();
