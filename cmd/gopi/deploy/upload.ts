// Sends a release's files to a scratch folder on the host, as the login and not as root.
import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { GopiError } from 'gopi';
import type { Build } from './downloads.js';
import { formatSize, type Files } from './files.js';
import { textOf } from './programs.js';
import type { Ssh } from './ssh.js';
import { writeTarball } from './tar.js';
import { answerOf } from './target.js';

const UNCHANGED = 'What was running still runs.';

// /tmp can be in memory, and smaller than Node.
const RECEIVE = `folder=$(mktemp -d /var/tmp/gopi-upload.XXXXXX) || exit 1
trap 'rm -rf "$folder"' EXIT
trap 'exit 1' HUP PIPE TERM
tar -xzf - -C "$folder" && echo && echo "gopi-folder $folder" && trap - EXIT`;

/** Makes what shows progress: one line that changes on a terminal, and elsewhere a line for each quarter. */
function progress(total: number, say: Build['say']): (sent: number) => void {
  const { isTTY } = process.stdout;
  let shown = 0;
  return (sent) => {
    const percent = Math.floor((100 * sent) / total);
    if (percent < shown + (isTTY ? 1 : 25) && sent < total) return;
    shown = percent;
    const line = `  ${percent}% of ${formatSize(total)}`;
    if (isTTY) process.stdout.write(`\r${line}${sent < total ? '' : '\n'}`);
    else say(line);
  };
}

/** Uploads files, and returns the folder on the host that has them. */
export async function upload(ssh: Ssh, files: Files, { signal, say }: Build): Promise<string> {
  const scratch = mkdtempSync(join(tmpdir(), 'gopi-deploy-'));
  try {
    const tarball = join(scratch, 'release.tgz');
    const total = await writeTarball(tarball, files, signal);
    say(`Uploading ${files.size} files, ${formatSize(total)}`);
    const show = progress(total, say);
    async function* chunks(): AsyncGenerator<Buffer> {
      let sent = 0;
      for await (const chunk of createReadStream(tarball) as AsyncIterable<Buffer>) {
        yield chunk;
        show((sent += chunk.length));
      }
    }
    const running = ssh.start(RECEIVE, ['pipe', 'pipe', 'inherit']);
    // A broken pipe shows in the exit status, which says more.
    const sending = running.stdin && pipeline(chunks(), running.stdin).catch(() => undefined);
    const [output] = await Promise.all([textOf(running.stdout), sending]);
    const folder = answerOf(output, 'folder');
    if ((await ssh.wait(running, UNCHANGED)) === 0 && folder) return folder;
    throw new GopiError('IoError', `The upload did not unpack in /var/tmp. Check the space there. ${UNCHANGED}`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
