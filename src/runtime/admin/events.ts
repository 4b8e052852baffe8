// Server-sent events. Each reader is served by a loop that asks what is new, and waits for the reader to take it. So
// requests pay nothing for it, and a reader that stops holds up nothing but its own loop.
import type { ServerResponse } from 'node:http';
import type { Cursor } from '../../observe/journal/excerpt.js';
import type { LoadedFilter } from '../../observe/journal/filter.js';
import type { Control } from '../control/control.js';
import type { AdminEvents } from './api.js';
import { statisticsOf } from './views.js';

const TICK_MS = 250;
const TICKS_PER_STATISTICS = 4;
/** In one tick: more than a person can read, and less than a load test would notice. */
const MOST_REQUESTS = 300;

export async function streamEvents(control: Control, filter: LoadedFilter, response: ServerResponse): Promise<void> {
  const send = <Name extends keyof AdminEvents>(name: Name, data: AdminEvents[Name]): void =>
    void response.write(`event: ${name}\ndata: ${JSON.stringify(data)}\n\n`);
  let seen: Control['versions'] | undefined;
  let after: Cursor | undefined;
  for (let tick = 0; !response.destroyed && !control.closing; tick++) {
    if (!response.writableNeedDrain) {
      const { versions } = control;
      if (versions.services !== seen?.services) send('services', {});
      if (tick % TICKS_PER_STATISTICS === 0) send('statistics', statisticsOf(await control.report()));
      if (control.hasJournal) {
        const fresh = versions.journal !== seen?.journal;
        const range = fresh ? {} : { after, sampleAbove: MOST_REQUESTS };
        const { cursor, skipped, requests, callbacks } = await control.search.query({
          ...filter,
          ...range,
          limit: MOST_REQUESTS,
        });
        const hasNews = skipped + requests.length + Object.keys(callbacks).length > 0;
        if (fresh || hasNews) send('requests', { fresh, skipped, requests, callbacks });
        after = cursor;
      }
      seen = versions;
    }
    await new Promise((resume) => setTimeout(resume, TICK_MS).unref());
  }
}
