import { once } from 'node:events';
import net from 'node:net';
import { onTestFinished } from 'vitest';

export const requestFor = (path) => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`;

/** Sends `text` and reads nothing until `rest`, which returns all that comes before the connection closes. */
export async function connect({ origin }, text) {
  const socket = net.connect(Number(new URL(origin).port), '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'connect');
  socket.write(text);
  async function rest() {
    let received = '';
    socket.on('data', (chunk) => (received += chunk)).resume();
    await closed;
    return received;
  }
  return { socket, rest };
}

/** A connection whose answer has begun to arrive, and is not being read. */
export async function stalledOn(server, path) {
  const client = await connect(server, requestFor(path));
  await new Promise((resolve) => client.socket.once('data', () => resolve(client.socket.pause())));
  return client;
}
