import assert from 'node:assert/strict';
import { test } from 'node:test';
import { plausibleNumber, plausibleText } from '../../dist/text/plausible.js';

test('the longest known ending of a name chooses its value, however the name is spelled', () => {
  for (const name of ['ip_address', 'clientIPAddress', 'ipv4Addresses']) assert.equal(plausibleText(name), '192.0.2.1');
  assert.equal(plausibleText('billing-address'), '12 Market Street');
  assert.equal(plausibleText('next_page_token'), '');
  assert.equal(plausibleText('valid'), undefined);
  assert.deepEqual(['unitPrice', 'ports', 'report'].map(plausibleNumber), [19.99, 8080, undefined]);
});
