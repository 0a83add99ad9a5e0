import { Context, type HttpRequest, type Reply, Routes } from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { EmailingService } from './emailing.service.js';
import { html, type Html, type HtmlPart } from './html.js';
import type { EmailMessage } from './sealed-content.js';

const SHOWN = 200;
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'",
};

/** `GET /dev/mailbox`: what would have been sent, in dev with no SMTP server. */
@Injectable()
export class Mailbox implements OnModuleInit {
  constructor(
    private readonly emailings: EmailingService,
    private readonly routes: Routes,
  ) {}

  onModuleInit(): void {
    if (this.emailings.usesMailbox) this.routes.get('/dev/mailbox', (request) => this.answer(request));
  }

  private async answer(request: HttpRequest): Promise<Reply> {
    const messages = await this.emailings.readable(
      Context.anonymous().asSystem('the dev mailbox shows everything'),
      SHOWN,
    );
    const [type, body] = request.header('accept')?.includes('application/json')
      ? ['application/json', JSON.stringify(messages)]
      : ['text/html', page(messages).toString()];
    return { status: 200, headers: { ...HEADERS, 'content-type': `${type}; charset=utf-8` }, body };
  }
}

function page(messages: readonly EmailMessage[]): Html {
  return html`<!doctype html>
    <html lang="en">
      <meta charset="utf-8" />
      <title>Mailbox</title>
      <link rel="icon" href="data:," />
      <style>
        body {
          font: 16px/1.5 sans-serif;
          max-width: 48rem;
          margin: 2rem auto;
          padding: 0 1rem;
        }
        article {
          border-top: 1px solid #ccc;
          padding-bottom: 1rem;
        }
        pre {
          font: inherit;
          white-space: pre-wrap;
          overflow-wrap: anywhere;
        }
        iframe {
          width: 100%;
          height: 22rem;
          border: 1px solid #ccc;
        }
      </style>
      <h1>Mailbox</h1>
      <p>${messages.length > 0 ? 'What would have been sent, newest first.' : 'No message yet.'}</p>
      ${messages.map(article)}
    </html>`;
}

function article({ to, subject, text, html: markup, attachments = [] }: EmailMessage): Html {
  const files = attachments.map(
    ({ filename, base64 }) =>
      html`<p>
        <a download="${filename}" href="data:application/octet-stream;base64,${base64}">${filename}</a>
      </p>`,
  );
  return html`<article>
    <h2>${subject}</h2>
    <p>To ${to}</p>
    <pre>${withLinks(text)}</pre>
    ${files}
    <details>
      <summary>As HTML</summary>
      <iframe sandbox title="The message" srcdoc="${markup}"></iframe>
    </details>
  </article>`;
}

function withLinks(text: string): HtmlPart {
  return text
    .split(/^(https?:\/\/\S+)$/m)
    .map((part, index) => (index % 2 ? html`<a href="${part}">${part}</a>` : part));
}
