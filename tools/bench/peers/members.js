// The peer of members-site. Arguments: a folder for its databases, and a port.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import cookie from '@fastify/cookie';
import formBody from '@fastify/formbody';
import session from '@fastify/session';
import { Eta } from 'eta';
import fastify from 'fastify';
import Database from 'libsql';

const [folder, port] = process.argv.slice(2);

const database = new Database(path.join(folder, 'members.sqlite'));
database.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
  CREATE TABLE sessions (id TEXT PRIMARY KEY, data TEXT NOT NULL);
  CREATE TABLE notes (id INTEGER PRIMARY KEY, author TEXT NOT NULL, text TEXT NOT NULL, date TEXT NOT NULL);
  CREATE INDEX notes_by_date ON notes (date)`);
const getSession = database.prepare('SELECT data FROM sessions WHERE id = ?');
const setSession = database.prepare('INSERT OR REPLACE INTO sessions VALUES (?, ?)');
const removeSession = database.prepare('DELETE FROM sessions WHERE id = ?');
const newestNotes = database.prepare('SELECT author, text FROM notes ORDER BY date DESC LIMIT 20');
const addNote = database.prepare('INSERT INTO notes (author, text, date) VALUES (?, ?, ?)');

const store = {
  get: (id, done) => done(null, JSON.parse(getSession.get(id)?.data ?? 'null')),
  set(id, data, done) {
    setSession.run(id, JSON.stringify(data));
    done();
  },
  // The plug-in asks for this, but no session changes once its member has logged in.
  compareAndSet: (_id, _generation, _data, done) => done(new Error('a session has changed')),
  destroy(id, done) {
    removeSession.run(id);
    done();
  },
};

const eta = new Eta({ views: path.join(import.meta.dirname, 'eta'), cache: true, autoTrim: false });
const app = fastify();
await app.register(cookie);
await app.register(formBody);
// With its default of `rolling`, every read would wait for a write to the disk.
await app.register(session, {
  secret: randomBytes(32).toString('hex'),
  store,
  rolling: false,
  saveUninitialized: false,
  cookie: { secure: false },
});

const onRequest = (request, reply, done) => (request.session.user ? done() : void reply.code(401).send());
const noteSchema = {
  body: { type: 'object', required: ['text'], properties: { text: { type: 'string', minLength: 1, maxLength: 500 } } },
};

await app
  .get('/log-in', ({ session, query: { name } }) => (session.user = { id: name, name }))
  .post('/seed', ({ body }) => {
    database.transaction(() => body.forEach(({ author, text, date }) => addNote.run(author, text, date)))();
    return { stored: body.length };
  })
  .get('/members/notes.html', { onRequest }, ({ session: { user } }, reply) =>
    reply.type('text/html; charset=utf-8').send(eta.render('notes', { user, notes: newestNotes.all() })),
  )
  .post('/members/notes.html', { onRequest, schema: noteSchema }, ({ session: { user }, body }, reply) => {
    addNote.run(user.name, body.text, new Date().toISOString());
    return reply.redirect('/members/notes.html', 303);
  })
  .listen({ port: Number(port), host: '127.0.0.1' });
