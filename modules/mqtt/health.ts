import type { AppInstance } from '../../src/index.js';
import type { Device } from './device.js';

const MAX_PROBLEMS = 20;
const MAX_MESSAGE_LENGTH = 500;
const RANKS = { error: 0, warning: 1, hint: 2 };

/** Publishes the app's level of health and its worst problems, now and at each change. */
export function shareHealth(device: Device, app: Pick<AppInstance, 'health' | 'status'>): void {
  const fields = {
    name: 'Health',
    entity_category: 'diagnostic',
    value_template: '{{ value_json.level }}',
    json_attributes_topic: device.topicOf('health', ''),
  };
  device.add('health', '', fields, ({ topic }) => {
    const report = (): void => {
      const status = app.status();
      const problems = [{ name: null, problems: status.problems }, ...status.modules]
        .flatMap(({ name, problems }) => problems.map((problem) => ({ module: name, ...problem })))
        .sort((a, b) => RANKS[a.severity] - RANKS[b.severity])
        .slice(0, MAX_PROBLEMS)
        .map(({ module, id, severity, message }) => ({ module, id: cut(id), severity, message: cut(message) }));
      device.session.outbox.set(topic, JSON.stringify({ level: status.health, problems }));
    };
    report();
    return app.health.listen(({ type }) => type !== 'state' && report());
  });
}

function cut(text: string): string {
  return text.slice(0, MAX_MESSAGE_LENGTH);
}
