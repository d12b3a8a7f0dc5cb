import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { simpleParser, type ParsedMail } from 'mailparser';
import { SMTPServer, type SMTPServerOptions } from 'smtp-server';
import { onTestFinished } from 'vitest';

/** `recipients` are those of the envelope, who really get the mail. */
export type ReceivedMail = ParsedMail & { recipients: string[] };

/** An SMTP server on loopback that keeps what it is sent, until the test ends. It has no mailbox named `nobody`. */
export async function mailServer(options: SMTPServerOptions = {}) {
  const received: ReceivedMail[] = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 10,
    onRcptTo: ({ address }, _session, done) =>
      done(address.startsWith('nobody@') ? new Error('mailbox unavailable') : undefined),
    onData(stream, { envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream, { skipHtmlToText: true }).then((mail) => {
        received.push({ ...mail, recipients });
        done();
      }, done);
    },
    ...options,
  });
  // A client that gives up resets its connection.
  server.on('error', () => undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => new Promise<void>((resolve) => server.close(resolve));
  onTestFinished(close);
  return { url: `smtp://127.0.0.1:${(server.server.address() as AddressInfo).port}`, received, close };
}
