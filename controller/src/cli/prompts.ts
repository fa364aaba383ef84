// What must not stand on a command line, where other accounts and the shell's history would see it.
import { Writable } from 'node:stream';
import { invalid } from '@estafet/shared/errors';

/** One answer for each question: typed at the terminal, unseen if it is secret, or else a line of standard input. */
export async function askFor(questions: { text: string; isSecret?: boolean }[]): Promise<string[]> {
  const { createInterface } = await import('node:readline');
  const terminal = process.stdin.isTTY === true;
  let isHidden = false;
  const output = new Writable({
    write(chunk: Buffer, _, done) {
      if (terminal && !isHidden) process.stderr.write(chunk);
      done();
    },
  });
  const reader = createInterface({ input: process.stdin, output, terminal, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const { text, isSecret = false } of questions) {
      reader.setPrompt(`${text}: `);
      if (terminal) reader.prompt();
      isHidden = isSecret;
      const line = await lines.next();
      isHidden = false;
      if (terminal && isSecret) process.stderr.write('\n');
      if (line.done) throw invalid(`${text}: none was given. Type it, or send it as a line of standard input.`);
      answers.push(line.value);
    }
    return answers;
  } finally {
    reader.close();
  }
}

export async function askForNewPassword(withCurrent = false): Promise<{ password: string; current?: string }> {
  const texts = [
    ...(withCurrent ? ['Current password'] : []),
    'New password',
    ...(process.stdin.isTTY ? ['Again'] : []),
  ];
  const answers = await askFor(texts.map((text) => ({ text, isSecret: true })));
  const current = withCurrent ? answers.shift() : undefined;
  const [password = '', again = password] = answers;
  if (password !== again) throw invalid('The two passwords differ. Nothing was changed.');
  return { password, current };
}
