// The entry point of a worker that only serves its config.
import { enterMock } from './join.js';

await (await enterMock()).serve();
