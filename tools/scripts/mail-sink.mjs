import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { SMTPServer } from 'smtp-server';

/** An SMTP server on loopback, which counts messages by address and emits each address. */
export class MailSink extends EventEmitter {
  received = new Map();
  total = 0;
  /** How long it takes to accept a message. */
  delayMs = 0;

  static async start() {
    const sink = new MailSink();
    const server = new SMTPServer({
      disabledCommands: ['STARTTLS', 'AUTH'],
      disableReverseLookup: true,
      onData: (stream, { envelope }, done) =>
        stream.resume().on('end', () => {
          sink.#note(envelope.rcptTo[0].address);
          void sleep(sink.delayMs).then(() => done());
        }),
    }).on('error', () => undefined);
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve).unref());
    return Object.assign(sink, { url: `smtp://127.0.0.1:${server.server.address().port}` });
  }

  #note(address) {
    this.total += 1;
    this.received.set(address, (this.received.get(address) ?? 0) + 1);
    this.emit(address);
  }
}
