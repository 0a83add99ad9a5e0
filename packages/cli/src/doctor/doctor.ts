import { setTimeout as sleep } from 'node:timers/promises';
import { BootError, Context, Diagnostic, Discovery, type Finding, LysLogger } from '@lys/core';
import { buildSchema, inspect } from '@lys/core/internal';
import type { INestApplication } from '@nestjs/common';
import { table } from '../output.js';
import type { Project } from '../project/project.js';
import { examineDatabase } from './examine-database.js';

const TIMEOUT_SECONDS = 20;

type Examine = () => Finding | Promise<Finding>;

const ok = (text: string): Finding => ({ level: 'ok', text });

/** Runs every check, whatever the others found. It migrates nothing and starts nothing. */
export async function doctor(project: Project): Promise<void> {
  const application = await project.load();
  const findings: [subject: string, Finding][] = [];
  let app: INestApplication | undefined;
  const check = async (subject: string, examine: Examine): Promise<Finding> => {
    const finding = await findingOf(
      examine,
      (text) => (app?.get(LysLogger).redact(text) as string | undefined) ?? text,
    );
    findings.push([subject, finding]);
    return finding;
  };

  await check(
    'configuration',
    async () => ((app = await inspect(application)), ok('The options, apps and entities are valid.')),
  );
  if (app) {
    const inspected = app;
    await check('schema', async () => (await buildSchema(inspected), ok('It builds.')));
    let isReady = false;
    await check('database', () => examineDatabase(inspected, () => (isReady = true)));
    const ctx = Context.anonymous().asSystem('a diagnostic looks at the whole deployment');
    for (const diagnostic of inspected.get(Discovery).all(Diagnostic)) {
      if (diagnostic.readsRows && !isReady)
        findings.push([
          diagnostic.subject,
          { level: 'warning', text: 'Not checked, since the database is not ready.' },
        ]);
      else await check(diagnostic.subject, () => diagnostic.examine(ctx));
    }
  }
  console.log(table(findings.map(([subject, { level, text }]) => [level, subject, text])));
  if (findings.some(([, { level }]) => level === 'problem')) process.exitCode = 1;
}

async function findingOf(examine: Examine, redact: (text: string) => string): Promise<Finding> {
  try {
    const silence = sleep<Finding>(TIMEOUT_SECONDS * 1000, {
      level: 'problem',
      text: `No answer in ${TIMEOUT_SECONDS} seconds.`,
    });
    return await Promise.race([examine(), silence]);
  } catch (error) {
    const { message, code } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    return {
      level: 'problem',
      text: redact(error instanceof BootError ? error.problems.join(' ') : message || String(code)),
    };
  }
}
