import { perform } from './commands.js';

addEventListener('message', async ({ data }) => postMessage(await perform(data)));
