import { GopiError } from 'gopi';
import { defineCommand } from '../command.js';
import { failIfInterrupted } from '../deploy/programs.js';
import { nameFlag, serviceFor } from '../deploy/project.js';
import { FIND_PRIVILEGE, Ssh, type Privilege } from '../deploy/ssh.js';
import { answerOf, checkDeployed, LIST_APPS } from '../deploy/target.js';

/** `gopi rollback` */
export const rollback = defineCommand({
  modules: [],
  flags: nameFlag,
  args: { min: 1, max: 1 },
  details: 'Stored state stays as it is. If that release does not come up, the present one runs again.',
  async main({ flags, args: [destination = ''] }, { signal }) {
    const service = serviceFor(flags.name);
    await using ssh = new Ssh(destination, signal);
    const findCurrent = `echo gopi-current $(readlink ${service.folder}/current)`;
    const output = await failIfInterrupted(ssh.read(`${LIST_APPS}\n${findCurrent}\n${FIND_PRIVILEGE}`), signal);
    checkDeployed(output, service, destination);
    if (answerOf(output, 'current') === '') {
      throw new GopiError('NotFound', `No release of ${service.name} has come up on ${destination}. Deploy it again.`);
    }
    const privilege = answerOf(output, 'privilege') as Privilege;
    const switching = ssh.asRoot(privilege, `sh ${service.folder}/current/install rollback`);
    if ((await failIfInterrupted(switching, signal, 'A switch that had begun goes on by itself.')) === 0) return;
    throw new GopiError('AppError', `${service.name} was not rolled back, for the reason above.`);
  },
});
