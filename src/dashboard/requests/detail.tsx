import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { NearMiss, RecordedCallback, RecordedRequest } from '../../runtime/admin/api.js';
import type { MockState } from '../api/use-mock.js';
import { Action } from '../parts/action.js';
import { clock, duration, visible } from '../parts/format.js';
import type { Selection } from '../services/selection.js';
import { asCurl } from './curl.js';
import { Message } from './message.js';
import { serviceFor } from './service-for.js';
import { Status, StatusCode } from './status.js';

interface Props {
  readonly request: RecordedRequest;
  readonly mock: MockState;
  onOpenService(selection: Selection): void;
}

export function RequestDetail({ request, mock, onOpenService }: Props): JSX.Element {
  const { response, service, nearMiss } = request;
  const [command, setCommand] = useState<string>();
  async function copy(): Promise<void> {
    const text = asCurl(request, mock.overview?.url ?? '');
    setCommand(text);
    if (!isSecureContext) throw new Error('This browser copies only on localhost. Select the command below.');
    await navigator.clipboard.writeText(text);
  }
  const serviceLink = (name: string): JSX.Element => (
    <button type="button" class="inline" onClick={() => onOpenService({ name })}>
      {visible(name)}
    </button>
  );
  return (
    <article aria-label="Request">
      <h2 class="mono">
        {visible(request.method)} {visible(request.path)}
      </h2>
      <p class="facts">
        <Status request={request} />
        {service !== null && serviceLink(service)}
        <span>{request.protocol}</span>
        <span>from {request.client}</span>
        <span>at {clock(request.time)}</span>
        <span>took {duration(request.durationMs)}</span>
      </p>
      <div class="actions">
        <Action run={copy} done="Copied">
          Copy as curl
        </Action>
        <button
          type="button"
          class={service === null ? 'primary' : undefined}
          onClick={() => onOpenService({ draft: serviceFor(request) })}
        >
          Make a service from this
        </button>
      </div>
      {command !== undefined && <pre class="command">{command}</pre>}
      {nearMiss !== null && (
        <section class="near-miss" aria-label="Nearest service">
          <h3>No service matched. The nearest is {serviceLink(nearMiss.service)}</h3>
          <Rules nearMiss={nearMiss} />
        </section>
      )}
      <div class="pair">
        <section aria-label="Sent">
          <h3>Request</h3>
          <Message message={request} />
        </section>
        <section aria-label="Answer">
          <h3>
            Answer {response && <StatusCode status={response.status} />}{' '}
            {response?.name && response.name !== `${response.status}` && (
              <span class="quiet">{visible(response.name)}</span>
            )}
          </h3>
          {response === null ? (
            <p class="quiet">
              {request.outcome === 'ignored' ? 'None, on purpose.' : 'None: the request ended first.'}
            </p>
          ) : (
            <Message message={response} />
          )}
        </section>
      </div>
      {request.callbacks.length > 0 && <Callbacks callbacks={request.callbacks} />}
    </article>
  );
}

function Rules({ nearMiss: { rules = [], message } }: { nearMiss: NearMiss }): JSX.Element {
  return (
    <>
      <table class="rules">
        <thead>
          <tr>
            <th>Rule</th>
            <th>Expected</th>
            <th>Actual</th>
            <th>Result</th>
          </tr>
        </thead>
        <tbody>
          {rules.map(({ subject, matchType, expected, actual, passed }) => (
            <tr key={subject + matchType + expected}>
              <td class="mono">{visible(subject || 'body')}</td>
              <td class="mono">
                <span class="quiet">{matchType}</span> {visible(expected)}
              </td>
              <td class="mono">
                {actual === null ? <i class="quiet">{passed === null ? '' : 'absent'}</i> : visible(actual)}
              </td>
              <td>
                <span class={`badge ${passed === null ? '' : passed ? 'good' : 'bad'}`}>
                  {passed === null ? 'not tried' : passed ? 'passed' : 'failed'}
                </span>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <p class="quiet">{message.replace(/^closest service .*?": expected/, 'Expected')}</p>
    </>
  );
}

function Callbacks({ callbacks }: { callbacks: readonly RecordedCallback[] }): JSX.Element {
  return (
    <section aria-label="Callbacks">
      <h3>Callbacks</h3>
      <table>
        <tbody>
          {callbacks.map(({ time, method, url, status, error, durationMs }, index) => (
            <tr key={index}>
              <td class="mono" colSpan={2}>
                {visible(`${method} ${url}`)}
              </td>
              <td>
                {status === null ? <span class="bad">{visible(error ?? '')}</span> : <StatusCode status={status} />}
              </td>
              <td class="quiet">
                {clock(time)}, {duration(durationMs)}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
