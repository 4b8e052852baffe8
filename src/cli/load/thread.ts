// The entry point of a `-t` thread.
import { serveThread } from '../../tools/load/threads.js';
import { sourcesFor } from './sources.js';

serveThread(sourcesFor);
