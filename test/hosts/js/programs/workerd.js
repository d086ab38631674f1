import { open, t } from 'relam';
import { everything } from './everything.js';
import { tour } from './tour.js';

// Outside a request, workerd allows less.
const early = await open(':memory:');
const visits = early.relation('visits', { domains: { id: t.integer().autoNumber() }, key: ['id'] });

export default {
  async test() {
    const result = {
      visit: visits.insert({}),
      tour: await tour(':memory:'),
      everything: await everything(':memory:'),
      refusal: await open('shop.relam').catch(({ name, code, message }) => ({ name, code, message })),
    };
    console.log(JSON.stringify(result));
  },
};
