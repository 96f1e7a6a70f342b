import { within } from '../app/time-limit.js';
import { show } from '../errors.js';
import { TaskScope } from '../task-scope.js';
import type { HealthRecord } from './health.js';
import type { WorkerStatus } from './status.js';
import type { Supervisor } from './supervisor.js';
import type { Work, WorkOwner } from './work.js';
import { Workers } from './workers.js';

/** The workers and jobs of the app, or of one opening of a module. Its group's signal is that module's. */
export class Crew implements WorkOwner {
  readonly supervisor: Supervisor;
  readonly health: HealthRecord;
  readonly group = new TaskScope();
  readonly members = new Set<Work>();
  readonly workers = new Workers(this);

  constructor(supervisor: Supervisor, health: HealthRecord) {
    this.supervisor = supervisor;
    this.health = health;
  }

  status(): WorkerStatus[] {
    return Array.from(this.members, (member) => member.status());
  }

  /** Aborts them all and waits. One that does not stop in time fails the app, which can no longer be trusted. */
  async stop(why: string): Promise<void> {
    this.group.abort(why);
    try {
      await within(this.supervisor.limits, 'stopTimeout', this.group.idle(), () => ({
        problem: this.health.label(`The work of ${this.group.running.map(show).join(', ')} did not stop`),
        advice: 'Pass its signal to whatever it waits for',
      }));
    } catch (error) {
      this.supervisor.tasks.fail(error);
    }
  }
}
